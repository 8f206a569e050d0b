import { afterAll, beforeAll, describe, expect, test } from "vitest";
import {
  SPENT_REASONS,
  countBy,
  isServed,
  isUnanswered,
  readTransfers,
  shouldBeCharged,
} from "../harness/chaos/books";
import { startLoad } from "../harness/chaos/buyers";
import { injectFaults } from "../harness/chaos/faults";
import { CENT, FUNDS_USD, KINDS, openMarket } from "../harness/chaos/market";
import { Miner } from "../harness/miner";
import { closeOrigins } from "../harness/origin";
import { startProduction } from "../harness/production";
import { SEED, seeded } from "../harness/seeded";
import { eventually } from "../harness/stack";

const CALLS = Number(process.env.METERLOCK_TEST_CALLS || 240);
if (!Number.isInteger(CALLS) || CALLS < 100)
  throw new Error("METERLOCK_TEST_CALLS must be a whole number, 100 or more.");
/** Slow enough for even the shortest run to meet several kills. */
const PER_SECOND = Math.min(CALLS / 12, 60);

let site, miner, market, outcomes, faults, transfers;

const print = (...lines) => process.stdout.write(`${lines.join("\n")}\n`);
const listed = (counts) =>
  Object.entries(counts)
    .map(([name, count]) => `${name}: ${count}`)
    .join("; ") || "none";
const brief = ({ number, kind, tries, refusals }) => ({ number, kind, tries, refusals });
const offenders = (isWrong) => outcomes.filter(isWrong).map(brief);

beforeAll(
  async () => {
    print(`Chaos run of ${CALLS} paid calls, with METERLOCK_TEST_SEED=${SEED}`);
    site = await startProduction();
    const replicas = await Promise.all(
      ["serve", "serve", "worker", "worker"].map(async (role, i) => ({
        role,
        process: await site.run(role, {}, i === 0 ? site.services.config.port : undefined),
      })),
    );
    const urls = replicas.slice(0, 2).map(({ process }) => `http://127.0.0.1:${process.port}`);
    market = await openMarket(replicas[0].process.url, site.chain, CALLS, seeded("payers"));
    // A reorg must not reach back to before the wallets were funded.
    await site.chain.passBlocks(2n);
    miner = await Miner.takeOver(site.chain);

    const startedAt = Date.now();
    const load = startLoad(market, urls, CALLS, PER_SECOND);
    const ticker = setInterval(() => print(`${load.served()} served`), 60_000);
    [faults] = await Promise.all([
      injectFaults(site, miner, replicas, () => load.served() / CALLS),
      load.ended,
    ]).finally(() => clearInterval(ticker));
    const seconds = Math.round((Date.now() - startedAt) / 1000);
    outcomes = load.outcomes;

    // Deferred payments, and any that the reorg undid, may still be on their way.
    await eventually(async () =>
      expect(await site.sql("select id from payments where status = 'settling'")).toEqual([]),
    );
    transfers = await readTransfers(site.chain);

    const unanswered = outcomes.filter(isUnanswered);
    const refused = outcomes.filter((outcome) => !shouldBeCharged(outcome));
    const { kills, database, reorg } = faults;
    print(
      `Served: ${outcomes.filter(isServed).length} in ${seconds} s (${listed(countBy(outcomes.filter(isServed), ({ kind }) => kind))})`,
      `Transfers on chain: ${transfers.length}`,
      `Charged and never answered: ${unanswered.length} (${listed(countBy(unanswered, ({ kind }) => kind))})`,
      `Refused and not charged: ${listed(countBy(refused, ({ refusals }) => refusals[0]))}`,
      `Tries: ${listed(
        countBy(
          outcomes.flatMap(({ tries }) => tries),
          ({ result }) => result,
        ),
      )}`,
      `Cents spent by each key, of ${market.limitCents}: ${market.keys.map((key) => paidBy(key.address).length).join(", ")}`,
      `kill -9: ${listed(kills)}. PostgreSQL was down for ${database.to - database.from} ms. A reorg of ${reorg.blocks} blocks undid ${reorg.transfers} transfers.`,
    );
  },
  300_000 + CALLS * 500,
);
afterAll(async () => {
  await miner?.pause();
  await site?.stop();
  await closeOrigins();
});

const paidBy = (address) => transfers.filter(({ from }) => from === address);

describe(`with seed ${SEED}`, () => {
  test("every kind of call was served, and every kind of fault struck", () => {
    expect(outcomes.filter(isServed)).toHaveLength(CALLS);
    expect(new Set(outcomes.filter(isServed).map(({ kind }) => kind))).toEqual(new Set(KINDS));
    expect(Math.min(faults.kills.serve, faults.kills.worker, faults.reorg.transfers)).toBeGreaterThan(0);
  });

  test("the chain has one transfer for each order that was charged, and no other", () => {
    const keys = new Set(market.keys.map(({ address }) => address));
    const entry = (from, to, value, nonce) => `${from} ${to} ${value} ${keys.has(from) ? "" : nonce}`;
    expect(countBy(transfers, ({ from, to, value, nonce }) => entry(from, to, value, nonce))).toEqual(
      countBy(outcomes.filter(shouldBeCharged), ({ payer, payTo, nonce }) =>
        entry(payer, payTo, CENT, nonce),
      ),
    );
  });

  test("what the buyers lack, the sellers have", async () => {
    const total = async (addresses) =>
      (await Promise.all(addresses.map((address) => site.chain.balanceOf(address)))).reduce((a, b) => a + b);
    const charged = BigInt(outcomes.filter(shouldBeCharged).length) * CENT;
    expect([await total(market.wallets), await total(market.sellers)]).toEqual([
      BigInt(market.wallets.length * FUNDS_USD) * 100n * CENT - charged,
      charged,
    ]);
  });

  test("no payment bought two answers, and each answer is the origin's own for that order", () => {
    expect(offenders(({ answers }) => answers.filter(({ replayed }) => !replayed).length > 1)).toEqual([]);
    expect(offenders(({ answers }) => answers.some(({ text }) => text !== answers[0].text))).toEqual([]);
    const isMadeUp = ({ kind, number, answers }) =>
      kind !== "/settle" && answers.some(({ text }) => !market.produced.get(number)?.includes(text));
    expect(offenders(isMadeUp)).toEqual([]);
  });

  test('an origin ran again only after a try that broke, and with settle: "before" never again or unpaid', () => {
    const runs = ({ number }) => market.produced.get(number)?.length ?? 0;
    const broken = ({ tries }) => tries.filter(({ result }) => result === "cut" || result >= 500).length;
    // A metered key presents its payment again by itself, unseen by its caller, while the database is down.
    const allowed = (outcome) =>
      Number(shouldBeCharged(outcome)) +
      (outcome.kind.startsWith("before")
        ? 0
        : broken(outcome) + Number(outcome.kind === "metered" && outcome.tries.some(metOutage)));
    expect(offenders((outcome) => runs(outcome) > allowed(outcome))).toEqual([]);
  });

  test("each key reached its limit, did not pass it, and counts what the chain shows", async () => {
    for (const key of market.keys) {
      const paid = paidBy(key.address).length;
      const { spentUsd, heldUsd } = await key.usage();
      expect(spentUsd).toBe(paid / 100);
      expect(paid + Math.round(heldUsd * 100)).toBeLessThanOrEqual(market.limitCents);
      const refusals = outcomes
        .filter(({ payer }) => payer === key.address)
        .flatMap(({ refusals }) => refusals);
      expect(refusals).toContain("spending_limit_exceeded");
    }
  });

  test("an order was refused only for a limit or an expired payment, and no try got a 500", () => {
    const fair = [
      ...SPENT_REASONS,
      "spending_limit_exceeded",
      "invalid_exact_evm_payload_authorization_valid_before",
    ];
    expect(offenders(({ refusals }) => refusals.some((reason) => !fair.includes(reason)))).toEqual([]);
    const logged = site
      .logs()
      .match(/.*request failed.*/g)
      ?.slice(0, 3)
      .join("\n");
    expect(
      offenders(({ tries }) => tries.some(({ result }) => result === 500)),
      logged,
    ).toEqual([]);
  });

  test("every order that was charged was answered, unless its seller forbids a second call to the origin", () => {
    expect(offenders((outcome) => isUnanswered(outcome) && outcome.kind !== "before")).toEqual([]);
  });

  test('a "before" order went unanswered only if a crash struck the try that called its origin', async () => {
    const unexplained = [];
    for (const outcome of outcomes.filter((one) => isUnanswered(one) && one.kind === "before")) {
      const [{ delivered_at: at }] = await site.sql(
        "select delivered_at from payments where nonce = $1",
        outcome.nonce,
      );
      // A statement can still run after the process that sent it has died.
      const marked = (one) => one.from <= at && at <= one.to + 2000;
      if (!outcome.tries.some((one) => marked(one) && (one.result === "cut" || metOutage(one))))
        unexplained.push({ ...brief(outcome), at: +at });
    }
    expect(unexplained).toEqual([]);
  });

  test("the audit passes", async () => {
    const { ok, output } = await site.audit();
    expect(ok, output).toBe(true);
  });
});

function metOutage({ from, to }) {
  return from <= faults.database.to && to >= faults.database.from;
}
