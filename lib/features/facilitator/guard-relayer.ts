import { keptFor } from "@/lib/core/async/memoize";
import type { Core } from "@/lib/core/core";
import { ApiError } from "@/lib/core/http/errors";
import type { Rail, Verified } from "@/lib/core/rails/rail";
import { ANONYMOUS, type GasStanding, readGasStandings, SHIELDED } from "@/lib/core/relayer/gas-budget";
import { formatUsd, toUsd } from "@/lib/protocol/money";
import { periodOf } from "@/lib/protocol/period";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { findPayment, isTaken, type Purchase } from "./find-payment";

/** A burst can pass a budget by what is claimed in this time, and by what is claimed and not yet sent. */
const FRESH_MS = 250;

/** A contract wallet, or a confidential overdraft, can burn gas and pay nothing, so it may not take what others need. */
const UNSURE_SHARE = 0.5;
/** A seller has done the work by the time of `/settle`, so that is refused later than `/verify`. */
const SETTLE_HEADROOM = 1.1;

const SHARED = "This instance's shared";

type Standings = { of: Map<string, GasStanding>; sharedUse: number };

const recent = keptFor<Promise<Standings>>(FRESH_MS);

/** Whose budget a payment's gas comes out of. A withdrawal has its owner's, but is never refused for it. */
export function sponsorOf({ sponsor, seller }: Purchase): string {
  return sponsor ?? seller ?? ANONYMOUS;
}

/** Throws if the operator does not pay gas for this payment: it is too small, or its sponsor's budget is spent. */
export async function guardRelayer(core: Core, purchase: Purchase, verified: Verified): Promise<void> {
  const { minPayment } = core.config.guards;
  const { authorization } = purchase;
  const rail = purchase.sentOn ?? purchase.rail;
  if (purchase.scope === "withdrawal") return;
  const worth = verified.usd ?? purchase.usd ?? toUsd(authorization.amount, authorization.token.decimals);
  if (worth < minPayment && !purchase.anySize) {
    throw new PaymentRefusedError(
      "amount_too_small",
      `This instance settles payments of ${formatUsd(minPayment)} or more, and this is ${formatUsd(worth)}.`,
    );
  }

  const unsure = authorization.token.confidential
    ? "confidential payments"
    : verified.byContract && "contract wallets";
  const share = (unsure ? UNSURE_SHARE : 1) * (purchase.afterVerify ? SETTLE_HEADROOM : 1);
  const spent = await spentBudget(core, rail, sponsorOf(purchase), share);
  // One that is on its way has had its gas, and its buyer must be able to present it again.
  if (spent && !isTaken(await findPayment(core, purchase)))
    throw budgetError(
      rail,
      `${spent === "own" ? "The seller's" : SHARED} gas budget${unsure ? ` for ${unsure}` : ""}`,
    );
}

/** The same for something that the operator sends for an account, and that is no payment. */
export async function requireGas(core: Core, rail: Rail, sponsor: string, byContract = false): Promise<void> {
  const spent = await spentBudget(core, rail, sponsor, byContract ? UNSURE_SHARE : 1);
  const own = sponsor.startsWith(SHIELDED) ? "The shielded pool's" : "Your";
  if (spent) throw budgetError(rail, `${spent === "own" ? own : SHARED} gas budget`);
}

async function spentBudget(
  core: Core,
  rail: Rail,
  sponsor: string,
  share: number,
): Promise<"own" | "shared" | undefined> {
  const { gasBudget, sharedGasBudget } = core.config.guards;
  const { of, sharedUse } = await recent(rail, () => readStandings(core, rail));
  const { used = 0, dailyGas = null } = of.get(sponsor) ?? {};
  if (used >= share * (dailyGas ?? gasBudget ?? Infinity)) return "own";
  return dailyGas === null && sharedUse >= share * (sharedGasBudget ?? Infinity) ? "shared" : undefined;
}

function budgetError({ network }: Rail, budget: string): ApiError {
  const resetsAt = periodOf("daily", new Date()).end;
  return new ApiError(
    429,
    "gas_budget_exceeded",
    `${budget} on ${network.name} is spent until ${resetsAt.toISOString()}. Nothing was charged. An admin can raise it.`,
    { headers: { "retry-after": String(Math.ceil((resetsAt.getTime() - Date.now()) / 1000)) } },
  );
}

async function readStandings({ db }: Core, rail: Rail): Promise<Standings> {
  const all = await readGasStandings(db, rail.network.id);
  return {
    of: new Map(all.map((standing) => [standing.sponsor, standing])),
    sharedUse: all.reduce((sum, { used, dailyGas }) => (dailyGas === null ? sum + used : sum), 0),
  };
}
