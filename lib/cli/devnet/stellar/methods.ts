import { z } from "zod";
import { findStellarAsset, parseStellarAddress, STELLAR_TESTNET } from "@/lib/protocol/stellar/networks";
import { encodeEntry, encodeLedger, PROTOCOL_VERSION } from "./encode";
import { findEvents } from "./events";
import { FIRST_LEDGER, type Ledgers } from "./ledgers";
import { simulate } from "./simulate";
import { encodeFault, readSent } from "./transaction";

const withTransaction = z.object({ transaction: z.string() });
const withHash = z.object({ hash: z.string().regex(/^[0-9a-f]{64}$/) });
const withKeys = z.object({ keys: z.array(z.string()).max(200) });
const gift = z.object({ address: z.string(), asset: z.string(), amount: z.string().regex(/^\d{1,19}$/) });

/** The part of Stellar RPC that payments need, and `simulatorFund`. Each throws on parameters that it cannot use. */
export function methodsOf(ledgers: Ledgers): Map<string, (params: unknown) => object | Promise<object>> {
  const latest = (): object => ({
    latestLedger: ledgers.latest,
    latestLedgerCloseTime: String(ledgers.timeOf(ledgers.latest)),
  });
  const range = (): object => ({
    ...latest(),
    oldestLedger: FIRST_LEDGER,
    oldestLedgerCloseTime: String(ledgers.firstTime),
  });

  return new Map(
    Object.entries({
      getHealth: () => ({ status: "healthy", ...range(), ledgerRetentionWindow: ledgers.latest }),
      getNetwork: () => ({ passphrase: STELLAR_TESTNET.passphrase, protocolVersion: PROTOCOL_VERSION }),
      getLatestLedger: () => {
        const [sequence, time] = [ledgers.latest, ledgers.timeOf(ledgers.latest)];
        return {
          sequence,
          protocolVersion: PROTOCOL_VERSION,
          closeTime: String(time),
          ...encodeLedger(sequence, time),
        };
      },
      getEvents: (params: unknown) => ({ ...findEvents(ledgers, params), ...range() }),
      simulateTransaction: (params: unknown) => simulate(ledgers, withTransaction.parse(params).transaction),

      getLedgerEntries: (params: unknown) => ({
        latestLedger: ledgers.latest,
        entries: withKeys.parse(params).keys.flatMap((key) => {
          const entry = ledgers.entries.get(key);
          if (!entry || (entry.liveUntil ?? Infinity) < ledgers.latest) return [];
          const { modified: lastModifiedLedgerSeq, liveUntil: liveUntilLedgerSeq } = entry;
          return {
            key,
            xdr: encodeEntry(key, entry).toXDR("base64"),
            lastModifiedLedgerSeq,
            liveUntilLedgerSeq,
          };
        }),
      }),

      getTransaction: (params: unknown) => {
        const { hash: txHash } = withHash.parse(params);
        const found = ledgers.transactions.get(txHash);
        if (!found) return { status: "NOT_FOUND", txHash, ...range() };
        const { status, ledger, time, order, envelopeXdr, resultXdr, resultMetaXdr, hash, innerHash } = found;
        const place = {
          ledger,
          createdAt: String(time),
          applicationOrder: order,
          feeBump: hash !== innerHash,
        };
        return { status, txHash, ...range(), ...place, envelopeXdr, resultXdr, resultMetaXdr };
      },

      sendTransaction: (params: unknown) => {
        const sent = readSent(withTransaction.parse(params).transaction);
        const admission = ledgers.admit(sent);
        const errorResultXdr = admission.status === "ERROR" ? encodeFault(sent, admission.fault) : undefined;
        return { status: admission.status, hash: sent.hash, ...latest(), errorResultXdr };
      },

      simulatorFund: async (params: unknown) => {
        const { address, asset: name, amount } = gift.parse(params);
        const asset = findStellarAsset(STELLAR_TESTNET, name);
        if (!asset) throw new Error("The simulator gives USDC and XLM only.");
        const hash = await ledgers.give({ asset, to: parseStellarAddress(address), amount: BigInt(amount) });
        if (hash === undefined) throw new Error("The address cannot hold that much.");
        return { hash };
      },
    }),
  );
}
