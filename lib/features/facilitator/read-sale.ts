import type { Core } from "@/lib/core/core";
import type { Payment } from "@/lib/protocol/x402/payment";
import type { Goods, Purchase } from "./find-payment";
import type { Price } from "./read-authorization";

/** What is being paid for, and what the seller wants for it. */
export type Sale = {
  price: Price;
  goods: Goods;
  /** The resource's URL, where the seller or the payment states it. */
  url?: string;
  /** The buyer's token, by address or symbol, for a payment that does not name it. */
  sourceToken?: string;
  serviceKeyId?: string;
};

/** Reads a payment that is not simply in the seller's own token. Gives nothing for one that is. */
export type IndirectReader = (core: Core, payment: Payment, sale: Sale) => Promise<Purchase | undefined>;
