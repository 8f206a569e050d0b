import { posix } from "node:path";

/** What each layer may import besides itself and `protocol`. */
const MAY_IMPORT = {
  app: ["components", "features", "core", "sdk"],
  components: ["sdk"],
  sdk: [],
  cli: ["features", "core", "sdk"],
  features: ["core"],
  core: [],
  protocol: [],
};
const MAY_IMPORT_ANY_TYPE = ["components", "sdk"];
const RUNS_IN_A_BROWSER = ["protocol", "components"];

/**
 * @param {string} path from the top of the checkout
 * @returns {string}
 */
function layerOf(path) {
  const [top = "", second = ""] = path.split("/");
  return top === "lib" ? second : top;
}

/**
 * @param {string} file from the top of the checkout
 * @param {string} specifier
 * @returns {string | null} the imported path from the top of the checkout, or null for a package
 */
export function resolveImport(file, specifier) {
  if (specifier.startsWith("@/")) return posix.normalize(specifier.slice(2));
  return specifier.startsWith(".") ? posix.join(posix.dirname(file), specifier) : null;
}

/**
 * @param {{file: string, specifier: string, typeOnly: boolean, builtin: boolean}} use
 * @returns {string | null} why the import is not allowed
 */
export function layerViolation({ file, specifier, typeOnly, builtin }) {
  const from = layerOf(file);
  if (!Object.hasOwn(MAY_IMPORT, from)) return null;
  if (builtin && RUNS_IN_A_BROWSER.includes(from))
    return `${from} runs in a browser, which has no ${specifier}.`;

  const target = resolveImport(file, specifier);
  if (target === null || target === "package.json") return null;
  const to = layerOf(target);
  const allowed = [from, "protocol", ...MAY_IMPORT[/** @type {keyof typeof MAY_IMPORT} */ (from)]];
  if (allowed.includes(to)) return null;
  if (MAY_IMPORT_ANY_TYPE.includes(from))
    return typeOnly ? null : `${from} may import only types from ${to}.`;
  return `${from} may not import ${to}. Imports go app → features → core → protocol.`;
}
