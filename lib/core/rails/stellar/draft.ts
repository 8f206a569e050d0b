import { Keypair } from "@stellar/stellar-sdk/minimal";
import { buildClassicPayment, buildTransfer } from "@/lib/protocol/stellar/build-payment";
import { accountKey } from "@/lib/protocol/stellar/ledger-keys";
import { ledgersWithin } from "@/lib/protocol/stellar/networks";
import { readTransfer } from "@/lib/protocol/stellar/read-transfer";
import type { X402Version } from "@/lib/protocol/x402/headers";
import { ChainUnavailableError } from "../../chain/rpc";
import type { Token } from "../../config/config";
import type { Follower } from "../follower";
import type { Draft, Drafter } from "../rail";
import { accountIn } from "./accounts";
import { classicTurn, type Identity, identifyClassic, identifyTransfer } from "./identify";
import { assetOf, type Parts, timeAfter } from "./parts";
import { simulateTransfer } from "./simulate";
import type { Detail } from "./trace";

/** v2 payments have random nonces. v1 payments take turns, each on the wallet's next sequence number. */
export async function prepareDrafter(
  parts: Parts,
  follower: Follower<Detail>,
  from: string,
  token: Token,
  version: X402Version = 2,
): Promise<Drafter> {
  const { network, node } = parts;
  const asset = assetOf(network, token);
  const snapshot = await node.entries([accountKey(from)]);
  const { ledger } = snapshot;
  const followed = ({ nonce, detail }: Identity): Omit<Draft, "validBefore" | "sign"> => {
    const id = { asset: token.address, payer: from, nonce };
    return { ...id, follow: (tx) => follower.follow(tx, { ...id, detail, fromBlock: ledger }) };
  };
  // A real ledger takes a little longer than its target, and facilitators round that up.
  const ledgerSeconds = (network.blockTimeMs + (network.local ? 0 : 1)) / 1000;
  const ledgerAfter = (seconds: number): number => ledger + ledgersWithin(seconds, ledgerSeconds);

  if (version === 1) {
    const sequence = (accountIn(snapshot, from)?.sequence ?? 0n) + 1n;
    return {
      rivals: classicTurn(sequence),
      draft: ({ payTo: to, amount }, lifetimeSeconds) => {
        const maxTime = Math.floor(Date.now() / 1000 + lifetimeSeconds);
        const payment = { asset, from, to, amount, sequence };
        const { transaction, toPayload } = buildClassicPayment(network.known, { ...payment, maxTime });
        return {
          ...followed(
            identifyClassic({
              ...payment,
              hash: transaction.hash().toString("hex"),
              maxTime: BigInt(maxTime),
            }),
          ),
          validBefore: BigInt(maxTime + 1),
          sign: (secret) => {
            if (transaction.signatures.length === 0) transaction.sign(Keypair.fromSecret(secret));
            return toPayload(transaction.toXDR(), { validUntilLedger: ledgerAfter(lifetimeSeconds) });
          },
        };
      },
    };
  }

  return {
    draft: ({ payTo: to, amount }, lifetimeSeconds) => {
      const transfer = { asset, from, to, amount, expirationLedger: ledgerAfter(lifetimeSeconds) };
      const { nonce, digest, toTransaction } = buildTransfer(network.known, transfer);
      let transactionData: string | undefined;
      const sign = (secret: string): object => ({
        transaction: toTransaction(Keypair.fromSecret(secret).sign(Buffer.from(digest)), transactionData),
      });
      return {
        ...followed(identifyTransfer({ ...transfer, nonce, digest: Buffer.from(digest).toString("hex") })),
        validBefore: timeAfter(network, ledger, transfer.expirationLedger),
        sign,
        // Other facilitators send the resources that a payment states. If there are none to be had, theirs will say why.
        prepare: async (secret) => {
          try {
            const simulated = await simulateTransfer(parts, readTransfer(network.known, sign(secret)).entry);
            if ("transactionData" in simulated) transactionData = simulated.transactionData;
          } catch (error) {
            if (!(error instanceof ChainUnavailableError)) throw error;
          }
        },
      };
    },
  };
}
