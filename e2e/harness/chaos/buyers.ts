import { setTimeout as sleep } from "node:timers/promises";
import { decodeHeader } from "../payer";
import { type Dice, seeded } from "../seeded";
import { type Answer, send } from "../send";
import { KINDS, type Kind, type Market, type Order } from "./market";

/** Orders that a replica is working on, and those that wait to be tried again as well. */
const MAX_ON_FIRST_TRY = 96;
const MAX_OPEN = 600;
/** This share of the orders is sent by two callers at once, as by a client that hedges. */
const DOUBLED = 0.1;

/** `result` is a status, "down" if no replica took the connection, or "cut" if one dropped it. */
export type Try = { result: number | "down" | "cut"; from: number; to: number };

export type Outcome = Order & {
  tries: Try[];
  /** What each caller that was served got. */
  answers: { text: string; transaction: string; replayed: boolean }[];
  /** Why each other caller gave up. */
  refusals: string[];
};

export type Load = { outcomes: Outcome[]; served: () => number; ended: Promise<void> };

/** Places orders, at most `perSecond`, until `calls` of them have been served. */
export function startLoad(market: Market, urls: string[], calls: number, perSecond: number): Load {
  const outcomes: Outcome[] = [];
  const open = new Set<Outcome>();
  const dice = seeded("orders");
  let served = 0;

  async function place(order: Order): Promise<void> {
    const own = seeded(`order ${order.number}`);
    const outcome: Outcome = { ...order, tries: [], answers: [], refusals: [] };
    open.add(outcome);
    await Promise.all(
      Array.from({ length: own.between(0, 1) < DOUBLED ? 2 : 1 }, () => buy(outcome, urls, own)),
    );
    open.delete(outcome);
    outcomes.push(outcome);
    if (outcome.answers.length > 0) served++;
  }

  async function run(): Promise<void> {
    const deck: Kind[] = [];
    let number = 0;
    for (let due = Date.now(); served < calls; await sleep(Math.max(1, due - Date.now()))) {
      due = Math.max(due, Date.now() - 1000) + 1000 / perSecond;
      const onFirstTry = [...open].filter(({ tries }) => tries.length === 0).length;
      if (served + open.size >= calls || open.size >= MAX_OPEN || onFirstTry >= MAX_ON_FIRST_TRY) continue;
      if (number > 2 * calls)
        throw new Error(`Most orders are refused, such as: ${outcomes.at(-1).refusals}`);
      if (deck.length === 0) deck.push(...dice.shuffle([...KINDS]));
      void place(await market.newOrder(number++, deck.pop()));
    }
  }

  return { outcomes, served: () => served, ended: run() };
}

/** A correct client: it sends the very same request, to any replica, until it is served or refused for good. */
async function buy(outcome: Outcome, urls: string[], dice: Dice): Promise<void> {
  for (; ; await sleep(dice.between(1000, 3000))) {
    const from = Date.now();
    const answer = await send(dice.pick(urls) + outcome.path, outcome.request).catch(({ code }) =>
      code === "ECONNREFUSED" ? "down" : "cut",
    );
    outcome.tries.push({ result: answer.status ?? answer, from, to: Date.now() });
    if (typeof answer === "string" || isUndecided(answer)) continue;

    const { status, text, json, headers } = answer;
    if (status !== 200 || json?.success === false) return void outcome.refusals.push(reasonOf(answer));
    const { transaction } = outcome.kind === "/settle" ? json : decodeHeader(headers["payment-response"]);
    return void outcome.answers.push({ text, transaction, replayed: "idempotent-replayed" in headers });
  }
}

function isUndecided({ status, json }: Answer): boolean {
  return status >= 500 || status === 429 || ["payment_in_use", "request_in_progress"].includes(json?.error);
}

function reasonOf({ json, text }: Answer): string {
  // A metered key's error quotes its seller's.
  const quoted = json?.error === "payment_failed" && /\((\w+)\)/.exec(json.message)?.[1];
  return quoted || (json?.errorReason ?? json?.error ?? text);
}
