/** Plain ES modules in thousands of files. Loading them one by one would be most of a process's start. */
const INLINED = /^(viem|ox|abitype|drizzle-orm|zod|jose|age-encryption|uuid|@noble|@scure|@solana)(\/|$)/;

/** @type {import("esbuild").BuildOptions} */
export const INLINE_PACKAGES = {
  sourcemap: false,
  plugins: [
    {
      name: "inline-packages",
      setup(build) {
        build.onResolve({ filter: /^[^./]/ }, ({ path, kind }) =>
          kind === "entry-point" || path.startsWith("@/") || INLINED.test(path)
            ? undefined
            : { path, external: true, sideEffects: false },
        );
      },
    },
  ],
};
