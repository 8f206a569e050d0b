import { checkText } from "./body";
import { invalidRequest } from "./errors";
import type { Route } from "./route";

export type Match = { route: Route; params: Record<string, string> };

/** Gives the routes for a path, whatever their method. Of two patterns that fit, the one with more fixed segments wins. */
export function createRouter(routes: Route[]): (path: string) => Match[] {
  const patterns = [...new Set(routes.map((route) => route.path))]
    .map((path) => ({
      expression: toExpression(path),
      fixed: path.split("/").filter((segment) => !segment.startsWith("{")).length,
      routes: routes.filter((route) => route.path === path),
    }))
    .toSorted((a, b) => b.fixed - a.fixed);

  return (path) => {
    for (const pattern of patterns) {
      const found = pattern.expression.exec(path);
      if (found) return pattern.routes.map((route) => ({ route, params: { ...found.groups } }));
    }
    return [];
  };
}

export function decodeParams({ route, params }: Match): Record<string, string> {
  return Object.fromEntries(
    Object.entries(params).map(([name, value]) => [
      name,
      route.path.endsWith(`{${name}*}`) ? value : decode(name, value),
    ]),
  );
}

function decode(name: string, value: string): string {
  let text: string;
  try {
    text = decodeURIComponent(value);
  } catch {
    throw invalidRequest({ path: name, message: "the path has a broken percent-escape" });
  }
  checkText(text, name);
  return text;
}

function toExpression(path: string): RegExp {
  const source = path
    .replaceAll(".", "\\.")
    .replace(/\/\{(\w+)\*\}$/, "(?<$1>(?:/.*)?)")
    .replace(/\{(\w+)\}/g, "(?<$1>[^/]+)");
  return new RegExp(`^${source}/?$`);
}
