import type { Hex } from "viem";
import type { RailFamily } from "@/lib/protocol/rail-family";
import type { Quote } from "./types";

export type OtherFamily = Exclude<RailFamily, "evm">;

/** One JSON-RPC call. Solana's nodes take a list of parameters, and Stellar's an object. */
export type NodeCall = <T>(method: string, params?: object) => Promise<T>;

export type Holding = { network: string; asset: string; owner: string };

export type RailPayment = {
  payload: object;
  nonce: Hex;
  validBefore: number;
  /** What the chain shows. `dead` only if the payment was not cashed and no longer can be. */
  fate: () => Promise<"used" | "dead" | "open">;
  /** Gives the payload to send, where that takes showing the signature to a node. `sign` itself shows it to nobody. */
  complete?: () => Promise<object>;
};

/** A wallet outside the EVM, with all that the client needs to know of its chains. Its members are for the client. */
export type RailSigner<Family extends OtherFamily = OtherFamily> = {
  readonly family: Family;
  /** A wallet that must be asked for it has none until it is first used. */
  readonly address: string | undefined;
  connect: () => Promise<string>;
  balance: (node: NodeCall, holding: Holding) => Promise<bigint>;
  sign: (node: NodeCall, quote: Quote & { decimals: number }, payer: string) => Promise<RailPayment>;
};
