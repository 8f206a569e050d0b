import { join } from "node:path";
import { build, type Metafile } from "esbuild";
import { projectRoot } from "@/lib/core/config/project-root";

/** Bundles a module as an app would for a browser. An import of a Node module fails the build. */
export async function bundleForBrowser(contents: string): Promise<{ code: string; metafile: Metafile }> {
  const { outputFiles, metafile } = await build({
    stdin: { contents, loader: "tsx", resolveDir: join(projectRoot, "e2e") },
    alias: { "@": projectRoot },
    bundle: true,
    minify: true,
    platform: "browser",
    format: "esm",
    target: "es2022",
    jsx: "automatic",
    write: false,
    metafile: true,
    logLevel: "silent",
  });
  return { code: outputFiles[0]?.text ?? "", metafile };
}
