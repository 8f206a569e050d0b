// The oxlint rule that keeps imports going one way.
import { isBuiltin } from "node:module";
import { relative } from "node:path";
import { featureOf, findPath, readFeatureGraph } from "./feature-graph.mjs";
import { layerViolation, resolveImport } from "./layers.mjs";

/**
 * @typedef {{importKind?: string, exportKind?: string}} Kinded
 * @typedef {Kinded & {source?: {value?: unknown} | null}} ImportNode
 * @typedef {{cwd: string, filename: string, report: (problem: {node: ImportNode, message: string}) => void}} Context
 */

/** @type {import("./feature-graph.mjs").FeatureGraph | undefined} */
let graph;

/**
 * @param {string} root
 * @param {string} file
 * @param {string} specifier
 * @returns {string | null}
 */
function cycleViolation(root, file, specifier) {
  const from = featureOf(file);
  const to = featureOf(resolveImport(file, specifier));
  if (!from || !to || from === to) return null;
  const wayBack = findPath((graph ??= readFeatureGraph(root)), to, from);
  return wayBack && `Features import each other in a cycle: ${[from, ...wayBack].join(" → ")}.`;
}

/**
 * @param {Context} context
 * @returns {Record<string, (node: ImportNode) => void>}
 */
function create(context) {
  const file = relative(context.cwd, context.filename);
  /** @type {(node: ImportNode) => void} */
  const check = (node) => {
    const specifier = node.source?.value;
    if (typeof specifier !== "string") return;
    // `import { type A }` still loads its module, so only `import type` counts as types alone.
    const typeOnly = (node.importKind ?? node.exportKind) === "type";
    const message =
      layerViolation({ file, specifier, typeOnly, builtin: isBuiltin(specifier) }) ??
      cycleViolation(context.cwd, file, specifier);
    if (message) context.report({ node, message });
  };
  return {
    ImportDeclaration: check,
    ImportExpression: check,
    ExportNamedDeclaration: check,
    ExportAllDeclaration: check,
  };
}

export default { meta: { name: "meterlock" }, rules: { "import-direction": { create } } };
