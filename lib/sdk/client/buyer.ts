import type { Budget } from "./budget";
import type { Networks } from "./networks";
import type { OpenPayments } from "./open-payments";
import type { Signer } from "./signer";
import type { ClientOptions, Fetch } from "./types";
import type { Turns } from "./waiting";

/** What one client's calls share. */
export type Buyer = {
  options: ClientOptions;
  signer: Signer;
  budget: Budget;
  open: OpenPayments;
  networks: () => Promise<Networks>;
  /** For the gateway, chains and bridges. Sellers are called with a `Call`'s own. */
  fetch: Fetch;
  turns: Turns;
};
