import { scValToNative, StrKey, type xdr } from "@stellar/stellar-sdk/minimal";
import { accountKey, holdingKey } from "@/lib/protocol/stellar/ledger-keys";
import { classicName, isContract, MAX_STROOPS, type StellarAsset } from "@/lib/protocol/stellar/networks";
import { refuse } from "@/lib/protocol/stellar/refuse";
import type { Signers } from "@/lib/protocol/stellar/signatures";
import type { Snapshot } from "./node";

/** What an account locks for itself, twice, and for each trustline. */
export const BASE_RESERVE = 5_000_000n;

/** `spendable` leaves out reserves and open offers. `room` is how much more it can receive. */
export type Holding = { spendable: bigint; room: bigint; authorized: boolean };

/** The keys that `accountIn` and `holdingIn` read. */
export function keysOf(asset: StellarAsset, address: string): string[] {
  return [holdingKey(asset, address), ...(isContract(address) ? [] : [accountKey(address)])];
}

export function accountIn(
  snapshot: Snapshot,
  address: string,
): { sequence: bigint; signers: Signers } | undefined {
  const account = snapshot.get(accountKey(address))?.data.account();
  if (!account) return undefined;
  const [own = 0, low = 0, medium = 0] = account.thresholds();
  const others = account
    .signers()
    .filter((signer) => signer.key().switch().name === "signerKeyTypeEd25519")
    .map((signer) => [StrKey.encodeEd25519PublicKey(signer.key().ed25519()), signer.weight()] as const);
  return {
    sequence: account.seqNum().toBigInt(),
    signers: { weights: new Map([[address, own], ...others]), threshold: Math.max(low, medium) },
  };
}

/** Nothing if the address has no account or no trustline. A contract needs neither. */
export function holdingIn(snapshot: Snapshot, asset: StellarAsset, address: string): Holding | undefined {
  const data = snapshot.get(holdingKey(asset, address))?.data;
  if (isContract(address)) {
    const { amount = 0n, authorized = true } = data ? scValToNative(data.contractData().val()) : {};
    return { spendable: amount, room: MAX_STROOPS, authorized };
  }
  if (!data) return undefined;
  if (!asset.issuer) return holding(data.account(), MAX_STROOPS, reserveOf(data.account()), true);
  const line = data.trustLine();
  return holding(line, line.limit().toBigInt(), 0n, (line.flags() & 1) === 1);
}

/** Throws `PaymentRefusedError`, saying what its owner must do, unless the address can hold the asset. */
export function requireHolding(
  snapshot: Snapshot,
  asset: StellarAsset,
  address: string,
  role: "payer" | "recipient",
): Holding {
  const found = holdingIn(snapshot, asset, address);
  if (found?.authorized) return found;
  if (found)
    throw refuse(`${role}_not_authorized`, `The issuer of ${asset.code} does not let ${address} use it.`);
  const add = `add a trustline for ${classicName(asset)}`;
  if (accountIn(snapshot, address))
    throw refuse(
      `${role}_missing_trustline`,
      `${address} has no trustline for ${asset.code}. Its owner must ${add}.`,
    );
  throw refuse(
    `${role}_account_not_found`,
    `${address} has no account on this network. Its owner must fund it with XLM${asset.issuer ? `, and ${add}` : ""}.`,
  );
}

function holding(
  entry: xdr.AccountEntry | xdr.TrustLineEntry,
  limit: bigint,
  reserve: bigint,
  authorized: boolean,
): Holding {
  const offers = entry.ext().switch() === 1 ? entry.ext().v1().liabilities() : undefined;
  const balance = entry.balance().toBigInt();
  const spendable = balance - reserve - (offers?.selling().toBigInt() ?? 0n);
  return {
    spendable: spendable > 0n ? spendable : 0n,
    room: limit - balance - (offers?.buying().toBigInt() ?? 0n),
    authorized,
  };
}

function reserveOf(account: xdr.AccountEntry): bigint {
  const extension = account.ext().switch() === 1 ? account.ext().v1().ext() : undefined;
  const sponsorship = extension?.switch() === 2 ? extension.v2() : undefined;
  const forOthers = (sponsorship?.numSponsoring() ?? 0) - (sponsorship?.numSponsored() ?? 0);
  return BigInt(2 + account.numSubEntries() + forOthers) * BASE_RESERVE;
}
