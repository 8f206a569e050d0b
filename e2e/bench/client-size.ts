import { gzipSync } from "node:zlib";
import { bundleForBrowser } from "../harness/bundle";
import { perSide } from "./report";
import type { Row } from "./scenario";

/** The least that each side needs for a `fetch` that pays `exact` and `upto` from a private key. */
const APPS = {
  meterlock: `
    import { wrapFetchWithPayment } from "@/lib/sdk/client";
    export const pay = (privateKey) => wrapFetchWithPayment(fetch, { privateKey });`,
  reference: `
    import { ExactEvmScheme } from "@x402/evm/exact/client";
    import { UptoEvmScheme } from "@x402/evm/upto/client";
    import { wrapFetchWithPayment, x402Client } from "@x402/fetch";
    import { privateKeyToAccount } from "viem/accounts";
    export function pay(privateKey) {
      const account = privateKeyToAccount(privateKey);
      const client = new x402Client()
        .register("eip155:*", new ExactEvmScheme(account))
        .register("eip155:*", new UptoEvmScheme(account));
      return wrapFetchWithPayment(fetch, client);
    }`,
};

export async function clientSize(): Promise<Row[]> {
  const code = {
    meterlock: (await bundleForBrowser(APPS.meterlock)).code,
    reference: (await bundleForBrowser(APPS.reference)).code,
  };
  const gzipped = { meterlock: gzipSync(code.meterlock).length, reference: gzipSync(code.reference).length };
  const ratio = gzipped.meterlock / gzipped.reference;
  const kilobytes = (bytes: number): string => (bytes / 1000).toFixed(1);
  return [
    {
      measure: "Browser client in kB, minified",
      ...perSide((side) => kilobytes(Buffer.byteLength(code[side]))),
    },
    {
      measure: "Browser client in kB, minified and gzipped",
      ...perSide((side) => kilobytes(gzipped[side])),
      target: { text: `${ratio.toFixed(2)}×; at most 1×`, met: ratio <= 1 },
    },
  ];
}
