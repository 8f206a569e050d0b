import { buildContracts, buildPages, buildServer } from "@/lib/cli/bootstrap/build.mjs";

export { root, serverBundle } from "@/lib/cli/bootstrap/checkout.mjs";

/** Builds what is out of date, so that a test file can be run by itself. */
export async function buildProduct({ pages }: { pages: boolean }): Promise<void> {
  await buildContracts();
  await buildServer();
  if (pages) await buildPages();
}
