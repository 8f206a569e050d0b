/** Plain ES modules in thousands of files. Loading them one by one would be most of a process's start. */
const INLINED = /^(viem|ox|abitype|drizzle-orm|zod|jose|age-encryption|uuid|@noble|@scure|@solana)(\/|$)/;

/** The gateway uses only what the Stellar SDK passes on from its base package. Inlined, that loads in a third of the time. */
const STELLAR_SDK = "@stellar/stellar-sdk/minimal";
const STELLAR_BASE = "@stellar/stellar-base";

/** That package and its dependencies are CommonJS, and ask for Node's own modules. */
const REQUIRE = `import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);`;

/** @type {import("esbuild").BuildOptions} */
export const INLINE_PACKAGES = {
  sourcemap: false,
  banner: { js: REQUIRE },
  plugins: [
    {
      name: "inline-packages",
      setup(build) {
        build.onResolve({ filter: /^[^./]/ }, ({ path, kind, resolveDir }) => {
          if (path === STELLAR_SDK) return build.resolve(STELLAR_BASE, { kind, resolveDir });
          const isInlined = path.startsWith("@/") || path === STELLAR_BASE || INLINED.test(path);
          return kind === "entry-point" || kind === "require-call" || isInlined
            ? undefined
            : { path, external: true, sideEffects: false };
        });
      },
    },
  ],
};
