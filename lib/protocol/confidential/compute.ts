import { type Address, bytesToHex, type Hex, hexToBytes, zeroHash } from "viem";
import { g1ToHex } from "../bls/evm";
import type { G1 } from "../bls/points";
import { amountSecretName, openAmount } from "./amount";
import type { Batch, Callback, NewBalance, Step } from "./batch";
import { kindOf, type Outcome, OUTCOMES, outcomeOf } from "./requests";
import { deriveKey, openValue, sealValue } from "./seal";
import type { SecretName } from "./secret-point";
import { sealForViewer, type ViewerPublicKey } from "./viewer";

export type SecretOf = (name: SecretName) => G1;

type Party = { holder: Address; account: Step["from"]; key: ViewerPublicKey };
type Holding = { balance: bigint; key: ViewerPublicKey; touched: boolean };

/** The secrets that a batch needs, and so the only ones that a member gives its peers a share of. */
export function secretNames({ digest, steps }: Batch): SecretName[] {
  const names = new Set<SecretName>([`balances ${digest}`]);
  for (const step of steps.filter(isPending)) {
    const { kind, amount, payer } = step.request;
    if (kindOf(kind) === "encrypted") names.add(amountSecretName(amount, payer));
    for (const { account } of Object.values(partiesOf(step)))
      if (account.version > 0n) names.add(`balances ${account.forCommittee[0]}`);
  }
  return [...names];
}

/**
 * Runs a batch's requests in order. Every member gets the same bytes. Whatever a sender can put in a request gives an
 * outcome and never an error, so no request holds up the queue.
 */
export function computeCallback(batch: Batch, secretOf: SecretOf): Callback {
  const holdings = new Map<Address, Holding>();
  const holdingOf = (party: Party): Holding | "unreadable" => {
    const known = holdings.get(party.holder);
    if (known) return known;
    const balance = openStored(batch, party, secretOf);
    if (balance === undefined) return "unreadable";
    const holding = { balance, key: party.key, touched: false };
    holdings.set(party.holder, holding);
    return holding;
  };

  const run = (step: Step): Outcome => {
    const { request } = step;
    if (!isPending(step)) return outcomeOf(request.outcome);
    const amount = amountOf(batch, request, secretOf);
    if (amount === undefined) return "malformed_amount";
    if (amount > request.value) return "allowance_exceeded";

    const parties = partiesOf(step);
    const [from, to] = [parties.from, parties.to].map((party) => party && holdingOf(party));
    if (from === "unreadable" || to === "unreadable") return "unreadable_balance";
    if (from) {
      if (from.balance < amount) return "insufficient_balance";
      from.balance -= amount;
      from.touched = true;
      if (kindOf(request.kind) === "viewer") from.key = step.toKey;
    }
    if (to) {
      to.balance += amount;
      to.touched = true;
    }
    return "done";
  };

  const outcomes = batch.steps.map((step) => OUTCOMES.indexOf(run(step)));
  const balances = [...holdings]
    .filter(([, { touched }]) => touched)
    .map(([holder, holding]) => sealBalance(batch, holder, holding, secretOf));
  return { digest: batch.digest, outcomes, balances };
}

function isPending({ request }: Step): boolean {
  return outcomeOf(request.outcome) === "pending";
}

/** Whose balances a request touches. The `to` of a burn gets the underlying token, and that of a viewer change is the viewer. */
function partiesOf({ request, from, to, fromKey, toKey }: Step): { from?: Party; to?: Party } {
  const kind = kindOf(request.kind);
  return {
    ...(kind !== "mint" && { from: { holder: request.from, account: from, key: fromKey } }),
    ...(kind !== "burn" && kind !== "viewer" && { to: { holder: request.to, account: to, key: toKey } }),
  };
}

/** An encrypted request's `value` is the most that it may move. */
function amountOf(batch: Batch, request: Step["request"], secretOf: SecretOf): bigint | undefined {
  const { kind, value, amount, payer } = request;
  if (kindOf(kind) !== "encrypted") return value;
  const { chainId, token } = batch;
  return openAmount(amount, secretOf(amountSecretName(amount, payer)), { chainId, token, sender: payer });
}

function secretBytes(digest: Hex, secretOf: SecretOf): Uint8Array {
  return hexToBytes(g1ToHex(secretOf(`balances ${digest}`)));
}

function openStored(batch: Batch, { holder, account }: Party, secretOf: SecretOf): bigint | undefined {
  if (account.version === 0n) return 0n;
  const [digest, sealed] = account.forCommittee;
  const key = deriveKey(secretBytes(digest, secretOf), "balance", batch, holder);
  return openValue(key, hexToBytes(sealed));
}

/** The batch's digest fixes every new balance, so no key that is derived from it ever seals two values. */
function sealBalance(
  batch: Batch,
  holder: Address,
  { balance, key }: Holding,
  secretOf: SecretOf,
): NewBalance {
  const { chainId, token, digest } = batch;
  const secret = secretBytes(digest, secretOf);
  return {
    holder,
    forCommittee: [digest, bytesToHex(sealValue(deriveKey(secret, "balance", batch, holder), balance))],
    forViewer:
      key.x === zeroHash
        ? [zeroHash, zeroHash]
        : sealForViewer(balance, key, secret, { chainId, token, holder }),
  };
}
