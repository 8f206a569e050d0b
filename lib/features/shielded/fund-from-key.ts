import { and, eq } from "drizzle-orm";
import type { Address, Hex } from "viem";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import { lock } from "@/lib/core/db/transact";
import { ApiError } from "@/lib/core/http/errors";
import { signTyped } from "@/lib/core/rails/evm/ecdsa";
import type { Drafter, Rail } from "@/lib/core/rails/rail";
import { finishCall, newCallRecord, startPaidCall } from "@/lib/features/metered/call-log";
import { holdWithinLimits } from "@/lib/features/metered/hold-payment";
import { holdSpend, MAX_LIFETIME_SECONDS, newSpendId } from "@/lib/features/metered/hold-spend";
import type { Spender } from "@/lib/features/metered/spender";
import { meteredSpends } from "@/lib/features/metered/tables";
import { findWallet, openWallet } from "@/lib/features/metered/wallet";
import { formatUsd, toUsd, usdToJson } from "@/lib/protocol/money";
import { depositNonce, depositTypedData } from "@/lib/protocol/shielded/deposit";
import type { Pool } from "./pools";

export type KeyDeposit = { pool: Pool; amount: bigint; precommitment: bigint };
export type SignedDeposit = { from: Address; validAfter: bigint; validBefore: bigint; signature: Hex };

/** A wallet has one authorization for each note, so a second request for it holds and signs nothing. */
export class DepositSignedError extends ApiError {
  constructor() {
    super(409, "link_exists", "This key has already signed a deposit for that secret. Make a new link.");
  }
}

/**
 * Holds a deposit against the spender's limits and wallet, like a paid call. `record` runs in the same transaction, so the
 * signature is stored with its hold or not at all.
 */
export async function signDepositFromKey(
  core: Core,
  spender: Spender,
  { pool: { rail, token, chainId, pool }, amount, precommitment }: KeyDeposit,
  record: (tx: Db, authorization: SignedDeposit) => Promise<unknown>,
): Promise<SignedDeposit> {
  refuseHostLimit(spender);
  const wallet = await findWallet(core, spender.key.id, rail);
  const [secret, funds] = await Promise.all([openWallet(core, wallet), rail.balance(token, wallet.address)]);
  const url = new URL("/v1/shielded-links", core.config.origin);
  const call = newCallRecord(spender, "POST", url);
  const usd = toUsd(amount, token.decimals);
  const from = wallet.address as Address;
  const name = { asset: token.address, payer: from, nonce: depositNonce(pool, precommitment) };
  const validBefore = BigInt(Math.floor(Date.now() / 1000) + MAX_LIFETIME_SECONDS);
  const window = { from, validAfter: 0n, validBefore };
  const typedData = depositTypedData(
    { chainId, pool },
    { address: token.address, ...token.domain },
    { ...window, value: amount, precommitment },
  );
  const sign = (): Hex => signTyped(secret, typedData);
  const drafter: Drafter = { draft: () => ({ ...name, validBefore, sign }) };

  const outlay = { rail, token, wallet, funds, amount, usd };
  const held = await holdWithinLimits(core, { spender, call, url }, outlay, async (tx, _, limitsFor) => {
    await requireUnsigned(tx, rail, name);
    // Limits that were set since the request began count too.
    refuseHostLimit(await spender.refresh(tx));
    const spendId = newSpendId();
    await startPaidCall(tx, call, { spendId });
    await holdSpend(tx, drafter, {
      id: spendId,
      kind: "payment",
      rail,
      terms: { token, amount, payTo: pool },
      wallet,
      funds,
      lifetimeSeconds: MAX_LIFETIME_SECONDS,
      limits: limitsFor(usd),
    });
    const authorization = { ...window, signature: sign() };
    await record(tx, authorization);
    return authorization;
  });
  if ("available" in held) {
    const [network, has] = [rail.network.name, toUsd(held.available, token.decimals)];
    throw new ApiError(
      402,
      "insufficient_balance",
      `This link takes ${formatUsd(usd)} on ${network}, where ${from} has ${formatUsd(has)} free. Deposit to that address.`,
      { fields: { network, address: from, priceUsd: usdToJson(usd), availableUsd: usdToJson(has) } },
    );
  }
  await finishCall(core, call, { status: 202, headers: {}, body: "" });
  return held;
}

function refuseHostLimit({ budgets }: Spender): void {
  const limited = budgets.find(({ limits }) => limits.allowedHosts);
  if (!limited) return;
  throw new ApiError(
    400,
    "forbidden_target",
    `A link can pay anyone, and this ${limited.owner} may pay only some hosts (allowedHosts).`,
  );
}

async function requireUnsigned(
  tx: Db,
  rail: Rail,
  { nonce, payer }: { nonce: Hex; payer: Address },
): Promise<void> {
  await lock(tx, `deposit ${rail.network.id} ${payer} ${nonce}`);
  const signed = and(
    eq(meteredSpends.nonce, nonce),
    eq(meteredSpends.payer, payer),
    eq(meteredSpends.network, rail.network.id),
  );
  if ((await tx.$count(meteredSpends, signed)) > 0) throw new DepositSignedError();
}
