import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { StartError } from "./start-error.mjs";

const OWN_IMPORT = /(\bfrom |\bimport\(|^import )"(@\/lib\/[^"]+|\.[^"]*)"/gm;

/**
 * Copies the declarations that some entry points reach. Their imports become relative paths with an
 * extension, the one form that every `moduleResolution` follows.
 * @param {string} from what tsc emitted for `lib`
 * @param {string} to
 * @param {string[]} entries paths without an extension
 * @returns {void}
 */
export function linkDeclarations(from, to, entries) {
  const reached = new Set(entries);
  for (const name of reached) {
    const text = readFileSync(join(from, `${name}.d.ts`), "utf8").replace(
      OWN_IMPORT,
      (_, lead, specifier) => {
        const path = specifier.startsWith("@/")
          ? specifier.slice("@/lib/".length)
          : posix.join(posix.dirname(name), specifier);
        const target = [path, posix.join(path, "index")].find((option) =>
          existsSync(join(from, `${option}.d.ts`)),
        );
        if (!target) throw new StartError(`lib/${name} imports ${specifier}, which has no declarations.`);
        reached.add(target);
        const relative = posix.relative(posix.dirname(name), target);
        return `${lead}"${relative.startsWith(".") ? "" : "./"}${relative}.js"`;
      },
    );
    mkdirSync(dirname(join(to, name)), { recursive: true });
    writeFileSync(join(to, `${name}.d.ts`), text);
  }
}
