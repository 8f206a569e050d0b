import { MEMO_PROGRAM } from "@/lib/protocol/solana/networks";
import { refusal, type SolanaPayment } from "@/lib/protocol/solana/read-payment";
import { oncePer } from "../../async/memoize";
import type { TokenAccount } from "./accounts";
import { NodeRefusedError, simulate } from "./node";
import type { Parts } from "./parts";
import type { Request } from "./sender";

type State = { from: TokenAccount; to: TokenAccount; paused: boolean };

const SPARE_UNITS = 100;
/** Programs are upgraded, and their costs change. */
const REMEMBER_MS = 60_000;
const INVALID_PARAMS = -32_602;

const costs = oncePer<Parts, Map<string, { units: number; until: number }>>(() => new Map());

/**
 * Throws unless the transaction would run. Once its accounts are checked, a plain transfer can fail only by running out
 * of compute units, so one simulation speaks for all of the same shape. Any other transaction is simulated itself.
 */
export async function requireRunnable(
  parts: Parts,
  payment: SolanaPayment,
  request: Request,
  state: State,
): Promise<void> {
  const shape = shapeOf(payment, state);
  const known = shape === undefined ? undefined : costs(parts).get(shape);
  if (known && known.until > Date.now() && payment.computeLimit >= known.units + SPARE_UNITS) return;

  const slot = Math.max(request.blockhashSlot, request.fromSlot);
  const { value } = await simulate(parts.nodes.ask, request.transaction, slot).catch((error: unknown) => {
    const isMalformed = error instanceof NodeRefusedError && error.code === INVALID_PARAMS;
    throw isMalformed
      ? refusal("transaction_simulation_failed", "The node finds the transaction malformed.")
      : error;
  });
  if (value.err) {
    const cause = JSON.stringify(value.err).slice(0, 200);
    throw refusal("transaction_simulation_failed", `The transaction would fail on chain: ${cause}.`);
  }
  if (shape !== undefined && value.unitsConsumed)
    costs(parts).set(shape, { units: value.unitsConsumed, until: Date.now() + REMEMBER_MS });
}

/** What the cost of a plain transfer depends on. */
function shapeOf({ transaction, mint }: SolanaPayment, { from, to, paused }: State): string | undefined {
  const { instructions, accounts } = transaction;
  const [memo, ...more] = instructions.slice(3);
  const text = Buffer.from(memo?.data ?? []).toString("latin1");
  const isPlain =
    !paused &&
    from.plain &&
    to.plain &&
    more.length === 0 &&
    (!memo || (memo.program === MEMO_PROGRAM && /^[\w .:-]*$/.test(text))) &&
    instructions.every(
      (one, i) => new Set(one.accounts).size === (i === 2 ? 4 : 0) && one.accounts.length <= 4,
    ) &&
    // Two signers, two token accounts, the mint and the programs.
    accounts.length === (memo ? 8 : 7);
  return isPlain ? [mint, from.size, to.size, memo ? text.length : "none"].join() : undefined;
}
