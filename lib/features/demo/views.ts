import type { Address, Hex } from "viem";

export type DemoView = {
  /** The demo wallet. It holds test money only, and is an admin of this local instance. */
  wallet: { address: Address; privateKey: Hex };
  apiId: string;
  /** A funded metered key of the demo wallet's account. */
  apiKey: string;
  /** The demo API behind the paywall: answers 402 until paid. */
  paywallUrl: string;
  /** The same route through the metered proxy: answers 200 to `X-API-Key`. */
  meteredUrl: string;
  usdPrice: number;
  curl: string;
  /** The demo API itself, for trying a listing of your own. It serves `GET /weather`, `POST /echo` and `GET /stream`. */
  originUrl: string;
};
