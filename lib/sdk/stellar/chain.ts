import {
  Account,
  Address,
  BASE_FEE,
  Contract,
  scValToBigInt,
  TransactionBuilder,
  xdr,
} from "@stellar/stellar-sdk/minimal";
import { toHex } from "viem";
import { buildTransfer } from "@/lib/protocol/stellar/build-payment";
import { holdingKey } from "@/lib/protocol/stellar/ledger-keys";
import {
  findStellarAsset,
  findStellarNetwork,
  isContract,
  ledgersWithin,
  NULL_ACCOUNT,
  type StellarAsset,
  type StellarNetwork,
} from "@/lib/protocol/stellar/networks";
import { X402Error } from "../client/errors";
import type { Holding, NodeCall, RailPayment } from "../client/rail-signer";
import type { Quote } from "../client/types";
import { type Entries, findFate } from "./find-fate";
import type { Source } from "./source";

type Simulation = { error?: string; transactionData?: string; results?: { xdr: string }[] };

type Range = Record<
  "latestLedger" | "oldestLedger" | "latestLedgerCloseTime" | "oldestLedgerCloseTime",
  string | number
>;

/** The public networks' ledgers take a little over five seconds, which facilitators round up. */
const PUBLIC_LEDGER_SECONDS = 6;
/** A network whose ledgers take less than this is a local one, and is taken at its own pace. */
const FAST_LEDGER_SECONDS = 3;

export async function readBalance(node: NodeCall, { network: id, asset, owner }: Holding): Promise<bigint> {
  const network = requireNetwork(id);
  const known = findStellarAsset(network, asset);
  if (known && !isContract(owner)) return (await readHolding(node, known, owner)) ?? 0n;

  const transaction = new TransactionBuilder(new Account(NULL_ACCOUNT, "0"), {
    fee: BASE_FEE,
    networkPassphrase: network.passphrase,
  })
    .addOperation(new Contract(asset).call("balance", new Address(owner).toScVal()))
    .setTimeout(0)
    .build()
    .toXDR();
  // An asset's contract fails for an account with no trustline.
  const [result] = (await node<Simulation>("simulateTransaction", { transaction })).results ?? [];
  return result ? scValToBigInt(xdr.ScVal.fromXDR(result.xdr, "base64")) : 0n;
}

export async function signPayment(
  node: NodeCall,
  quote: Quote,
  from: string,
  source: Source,
): Promise<RailPayment> {
  const network = requireNetwork(quote.network);
  const { asset: contract, payTo: to } = quote;
  const known = findStellarAsset(network, contract);
  if (known && !isContract(to) && (await readHolding(node, known, to)) === undefined)
    throw new X402Error(
      "INVALID_PAYMENT_REQUIREMENTS",
      `The seller's account ${to} ${known.issuer ? `has no trustline for ${known.code}` : "does not exist"}, so nothing was signed.`,
    );

  const { sequence, seconds } = await readLedgers(node);
  const ledgers = ledgersWithin(quote.maxTimeoutSeconds, seconds);
  const validBefore = Math.floor(Date.now() / 1000) + ledgers * seconds;
  const expirationLedger = sequence + ledgers;
  const asset = known ?? { code: quote.symbol ?? "", issuer: null, contract };
  const unsigned = buildTransfer(network, {
    asset,
    from,
    to,
    amount: BigInt(quote.amount),
    expirationLedger,
  });
  const signature = await source.sign(unsigned, { networkPassphrase: network.passphrase, address: from });

  const watched = {
    contract,
    from,
    nonce: unsigned.nonce,
    signature,
    fromLedger: sequence,
    expirationLedger,
  };
  const transaction = unsigned.toTransaction(signature);
  return {
    payload: { transaction },
    nonce: toHex(unsigned.nonce),
    validBefore,
    fate: () => findFate(node, watched),
    complete: async () => ({
      transaction: unsigned.toTransaction(signature, await readResources(node, transaction)),
    }),
  };
}

/** Some facilitators send a transaction with the resources that it states, and those depend on the signature. */
async function readResources(node: NodeCall, transaction: string): Promise<string> {
  const { error, transactionData } = await node<Simulation>("simulateTransaction", { transaction });
  if (!error && transactionData) return transactionData;
  throw new X402Error(
    "PAYMENT_FAILED",
    `The transfer would fail, so the seller was not sent it: ${String(error).split("\n")[0]?.slice(0, 300)}`,
  );
}

/** The latest ledger, and the whole seconds that one takes. Even the answer for an unknown transaction tells both. */
async function readLedgers(node: NodeCall): Promise<{ sequence: number; seconds: number }> {
  const range = await node<Range>("getTransaction", { hash: "0".repeat(64) });
  const sequence = Number(range.latestLedger);
  const pace =
    (Number(range.latestLedgerCloseTime) - Number(range.oldestLedgerCloseTime)) /
    (sequence - Number(range.oldestLedger));
  return {
    sequence,
    seconds: pace < FAST_LEDGER_SECONDS ? Math.max(1, Math.round(pace)) : PUBLIC_LEDGER_SECONDS,
  };
}

/** Nothing if the account, or its trustline, does not exist. */
async function readHolding(
  node: NodeCall,
  asset: StellarAsset,
  account: string,
): Promise<bigint | undefined> {
  const { entries } = await node<Entries>("getLedgerEntries", { keys: [holdingKey(asset, account)] });
  if (!entries?.[0]) return undefined;
  const entry = xdr.LedgerEntryData.fromXDR(entries[0].xdr, "base64");
  return (asset.issuer ? entry.trustLine() : entry.account()).balance().toBigInt();
}

/** A passphrase is never taken from a node, which could have a test payment signed for the public network. */
function requireNetwork(id: string): StellarNetwork {
  const network = findStellarNetwork(id);
  if (network) return network;
  throw new X402Error("INVALID_PAYMENT_REQUIREMENTS", `${id} is not a known Stellar network.`);
}
