import type { Budget } from "./budget";
import type { Reader } from "./chain";
import type { OpenPayments } from "./open-payments";
import type { ClientOptions } from "./types";
import type { Turns } from "./waiting";

/** What one client's calls share. */
export type Buyer = Reader & {
  options: ClientOptions;
  budget: Budget;
  open: OpenPayments;
  turns: Turns;
};
