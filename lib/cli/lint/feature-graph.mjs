import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { resolveImport } from "./layers.mjs";

/** @typedef {Map<string, Set<string>>} FeatureGraph */

const SPECIFIER = /\b(?:from|import)\s*\(?"([^"]+)"/g;

/**
 * @param {string | null} path from the top of the checkout
 * @returns {string | undefined}
 */
export function featureOf(path) {
  return path?.match(/^lib\/features\/([^/]+)\//)?.[1];
}

/**
 * @param {string} root
 * @returns {FeatureGraph} for each feature, the others that its source imports
 */
export function readFeatureGraph(root) {
  /** @type {FeatureGraph} */
  const graph = new Map();
  const folder = join(root, "lib/features");
  for (const name of existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: "utf8" }) : []) {
    const file = `lib/features/${name}`;
    const from = featureOf(file);
    if (!from || !/(?<!\.test)\.tsx?$/.test(file)) continue;
    for (const [, specifier = ""] of readFileSync(join(root, file), "utf8").matchAll(SPECIFIER)) {
      const to = featureOf(resolveImport(file, specifier));
      if (to && to !== from) graph.set(from, (graph.get(from) ?? new Set()).add(to));
    }
  }
  return graph;
}

/**
 * @param {FeatureGraph} graph
 * @param {string} from
 * @param {string} to
 * @param {Set<string>} [seen]
 * @returns {string[] | null} the features on a way from one to the other, both included
 */
export function findPath(graph, from, to, seen = new Set()) {
  if (from === to) return [to];
  seen.add(from);
  for (const next of graph.get(from) ?? []) {
    const rest = seen.has(next) ? null : findPath(graph, next, to, seen);
    if (rest) return [from, ...rest];
  }
  return null;
}
