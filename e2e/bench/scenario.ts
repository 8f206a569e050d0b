import type { Address } from "viem";
import type { Chain } from "../harness/chain";
import { type Payer, type Payment, signPayment } from "../harness/payer";

export const SIDES = ["meterlock", "reference"] as const;
export type Side = (typeof SIDES)[number];

export type Bench = {
  chain: Chain;
  /** Meterlock's URL. */
  gateway: string;
  databaseUrl: string;
  /** Each holds more USDC than the whole run spends, so no payment ever empties a balance. */
  payers: Payer[];
  /** Each side's URL, to which `/verify` or `/settle` is added. */
  facilitators: Record<Side, string>;
};

export type Row = Record<Side, string> & { measure: string; target?: { text: string; met: boolean } };

export type Scenario = (bench: Bench) => Promise<Row[]>;

export const PRICE = 10_000n;

/** One new payment of `PRICE` from each payer. */
export function signAll(
  { network }: Chain,
  payers: Payer[],
  payee: (index: number) => Address,
): Promise<Payment[]> {
  return Promise.all(
    payers.map((payer, i) =>
      signPayment(payer, { network, payTo: payee(i), amount: PRICE, maxTimeoutSeconds: 600 }),
    ),
  );
}
