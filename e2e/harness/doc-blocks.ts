import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./build";

export type Block = { page: string; line: number; language: string; code: string };

const OPENING = /^[\s>]*(?:(?:[-*+]|\d+\.)\s+)?(`{3,}|~{3,})\s*([^\s`]*)[^`]*$/;
const ORIGIN = /\b[a-z][a-z+]*:\/\/[^\s/"'`?]+/gi;
const LOOPBACK = /^http:\/\/(localhost|127\.0\.0\.1):\d+$/;

/** The fenced blocks of a Markdown text, those in lists and quotes included. */
export function blocksIn(page: string, text: string): Block[] {
  const blocks: Block[] = [];
  let fence: string | undefined;
  for (const [index, line] of text.split("\n").entries()) {
    if (!fence) {
      const [, opened, language = ""] = OPENING.exec(line) ?? [];
      fence = opened;
      if (fence) blocks.push({ page, line: index + 1, language, code: "" });
    } else if (line.replace(/^[\s>]*/, "").startsWith(fence)) fence = undefined;
    else (blocks.at(-1) as Block).code += `${line}\n`;
  }
  if (fence) throw new Error(`${page} has a block that is not closed.`);
  return blocks;
}

export function readDocBlocks(): Block[] {
  const docs = readdirSync(join(root, "docs"), { recursive: true, encoding: "utf8" });
  const pages = ["README.md", ...docs.filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`)];
  return pages.flatMap((page) => blocksIn(page, readFileSync(join(root, page), "utf8")));
}

/** Points every URL of a sample at a server of the test's own. One that has no stand-in is an error. */
export function localize(code: string, standIns: Record<string, string>): string {
  const local = code.replace(ORIGIN, (origin) => {
    const standIn = standIns[origin] ?? "";
    if (!LOOPBACK.test(standIn)) throw new Error(`${origin} has no stand-in on loopback.`);
    return standIn;
  });
  const [bare] = /\S*\bexample\.(com|org|net)\b/.exec(local) ?? [];
  if (bare) throw new Error(`${bare} has no stand-in on loopback.`);
  return local;
}

/** A shell sample's lines, without comments. */
export function commandsIn({ code }: Block): string[] {
  return code
    .split("\n")
    .map((line) => line.replace(/(^|\s)#.*/, "").trim())
    .filter(Boolean);
}
