import { LeanIMT } from "@zk-kit/lean-imt";
import { eq } from "drizzle-orm";
import { poseidon2 } from "poseidon-lite/poseidon2";
import { encodeAbiParameters, encodeEventTopics, getAbiItem, keccak256, toHex } from "viem";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startDatabase } from "@/e2e/harness/services";
import { connect } from "@/lib/core/db/connect";
import { migrate } from "@/lib/core/db/migrate";
import { transact } from "@/lib/core/db/transact";
import { createLog } from "@/lib/core/log";
import { shieldedPoolAbi as abi } from "@/lib/protocol/shielded/abi";
import { InvalidFeedError, loadFeed, NOT_APPROVED, PAGE_SIZE } from "@/lib/protocol/shielded/feed";
import { applyEvents, MissedEventsError, rewindEvents } from "./apply-events";
import { nextChange } from "./post-association";
import { createFeedReader } from "./read-feed";
import { readStanding } from "./standing";
import { shieldedDecisions, shieldedDeposits } from "./tables";
import { associationTree, readPath, stateTree } from "./tree";

const POOL = "0x0000000000000000000000000000000000000041";
const DEPOSITOR = "0x0000000000000000000000000000000000000040";

let database, connections, db;
beforeAll(async () => {
  database = await startDatabase();
  await migrate(database.url);
  ({ pool: connections, db } = connect(database.url, 8, createLog("silent")));
});
afterAll(async () => {
  await connections.end();
  await database.stop();
});

const labelOf = (index) => 7_000_000n + BigInt(index);
const precommitmentOf = (index) => 2n ** 200n + BigInt(index);
const reference = (leaves) => new LeanIMT((a, b) => poseidon2([a, b]), leaves);

/** Stands in for the contract: it makes a pool's logs, with arbitrary commitments, and keeps the lists behind them. */
function simulatedPool(name) {
  const source = { id: `eip155:1 ${name}`, pool: POOL };
  const history = [{ notes: [], deposits: 0, size: 0, excluded: new Set() }];
  let made = 0;

  const mine = (build) => {
    const state = structuredClone(history.at(-1));
    const [blockNumber, blockHash] = [toHex(history.length), keccak256(toHex(++made))];
    const logs = [];
    const emit = (eventName, args) => {
      const plain = getAbiItem({ abi, name: eventName }).inputs.filter((input) => !input.indexed);
      const data = encodeAbiParameters(
        plain,
        plain.map((input) => args[input.name]),
      );
      const topics = encodeEventTopics({ abi, eventName, args });
      logs.push({
        address: POOL,
        data,
        topics,
        blockNumber,
        blockHash,
        transactionHash: blockHash,
        logIndex: toHex(logs.length),
      });
    };
    const addNote = () => {
      const commitment = BigInt(made) * 10n ** 9n + BigInt(state.notes.length);
      emit("NoteAdded", { leafIndex: BigInt(state.notes.length), commitment, root: 1n });
      state.notes.push(commitment);
    };
    build({
      deposit: (count = 1, precommitment = undefined) => {
        for (let n = 0; n < count; n++) {
          const i = state.deposits++;
          const terms = {
            label: labelOf(i),
            value: BigInt(i + 1),
            precommitment: precommitment ?? precommitmentOf(i),
          };
          emit("Deposited", { depositIndex: BigInt(i), depositor: DEPOSITOR, ...terms });
          addNote();
        }
      },
      spend: (nullifier, amount) => {
        emit("Spent", { nullifier, amount, changeCommitment: 1n, context: 1n });
        addNote();
      },
      exit: (nullifier) => emit("Exited", { nullifier, label: 1n, to: DEPOSITOR, value: 1n }),
      associate: (size, excluded = [], included = []) => {
        state.size = size;
        for (const i of excluded) state.excluded.add(i);
        for (const i of included) state.excluded.delete(i);
        emit("AssociationSet", {
          root: 1n,
          size: BigInt(size),
          excluded: excluded.map(BigInt),
          included: included.map(BigInt),
        });
      },
    });
    history.push(state);
    return logs;
  };

  const reader = createFeedReader(db, source);
  const asked = [];
  const get = async (path) => {
    asked.push(path);
    const [, , section, page, key] = path.split("/");
    return section
      ? reader.page(section, Number(page), key)
      : reader.head(await readStanding(db, source), path.includes("whole"));
  };

  return {
    source,
    mine,
    get,
    asked,
    apply: (build) => transact(db, (tx) => applyEvents(tx, source, mine(build))),
    rewind: (block) => {
      history.length = block + 1;
      return transact(db, (tx) => rewindEvents(tx, source, block));
    },
    /** The tables and the feed give these leaves the paths that the reference library does. */
    expectPaths: async (indexes, cache) => {
      const { notes, size, excluded } = history.at(-1);
      const labels = Array.from({ length: size }, (_, i) => (excluded.has(i) ? NOT_APPROVED : labelOf(i)));
      const feed = await loadFeed(get, cache);
      expect(feed.sizes).toMatchObject({ notes: notes.length, association: size });
      for (const [leaves, tree, fromFeed] of [
        [notes, stateTree(source.id), feed.statePath],
        [labels, associationTree(source.id), feed.associationPath],
      ]) {
        const expected = reference(leaves);
        for (const index of indexes?.filter((i) => i < leaves.length) ?? leaves.keys()) {
          const path = fromFeed(index);
          const bits = path.bits.filter((_, level) => path.siblings[level] !== 0n);
          expect({
            leaf: path.leaf,
            root: path.root,
            siblings: path.siblings.filter(Boolean),
            index: bits.reduce((sum, bit, step) => sum + bit * 2 ** step, 0),
          }).toEqual(expected.generateProof(index));
          expect(await readPath(db, tree, leaves.length, index)).toEqual(path);
        }
      }
    },
  };
}

test("both trees match the reference at every size, and again after a rewind to each", async () => {
  const pool = simulatedPool("growing");
  await pool.expectPaths();
  for (let size = 1; size <= 9; size++) {
    await pool.apply(({ deposit, associate }) => {
      deposit();
      associate(size, size % 3 === 0 ? [size - 3] : [], size === 7 ? [0] : []);
    });
    await pool.expectPaths();
  }
  for (const block of [8, 6, 5, 2, 0]) {
    await pool.rewind(block);
    await pool.expectPaths();
  }
  await pool.apply(({ deposit, associate }) => (deposit(5), associate(4, [1])));
  await pool.expectPaths();
});

test("the feed finds deposits, spends and exits, and every copy of a precommitment", async () => {
  const pool = simulatedPool("records");
  const large = 2n ** 128n - 1n;
  await pool.apply(({ deposit, spend, exit }) => {
    deposit(2);
    // Neither a nullifier that equals a precommitment, nor one that ends like another, may be mistaken for it.
    spend(precommitmentOf(1), large);
    deposit(1, precommitmentOf(1));
    exit(2n ** 250n + 0xffffffffn);
  });
  const feed = await loadFeed(pool.get);

  const deposit = { kind: "deposit", depositor: DEPOSITOR, precommitment: precommitmentOf(1) };
  expect(feed.findDeposits(precommitmentOf(1))).toEqual([
    { ...deposit, leafIndex: 1, depositIndex: 1, value: 2n },
    { ...deposit, leafIndex: 3, depositIndex: 2, value: 3n },
  ]);
  expect(feed.findDeposits(1n)).toEqual([]);
  expect(feed.findSpend(precommitmentOf(1))).toMatchObject({ leafIndex: 2, amount: large });
  expect(feed.findSpend(precommitmentOf(0))).toBeUndefined();
  expect([2n ** 250n + 0xffffffffn, 0xffffffffn].map(feed.hasExited)).toEqual([true, false]);
  expect(feed.associationPath(0)).toBeUndefined();
  await expect(loadFeed(async (path) => (await pool.get(path)).subarray(0, -1))).rejects.toThrow(
    InvalidFeedError,
  );
});

test("logs that follow a gap are refused, and nothing is written", async () => {
  const pool = simulatedPool("gap");
  pool.mine(({ deposit }) => deposit());

  await expect(
    applyEvents(
      db,
      pool.source,
      pool.mine(({ deposit }) => deposit()),
    ),
  ).rejects.toThrow(MissedEventsError);
  expect(await readStanding(db, pool.source)).toMatchObject({ notes: 0, deposits: 0 });
});

test("a full page is fetched once, and again only when an exclusion or a reorg changes it", async () => {
  const pool = simulatedPool("pages");
  const cache = new Map();
  const edges = [0, 5, PAGE_SIZE - 1, PAGE_SIZE, PAGE_SIZE + 2];
  const fetchedPages = () => pool.asked.splice(0).filter((path) => path.startsWith("/feed/"));
  await pool.apply(({ deposit, associate }) => (deposit(PAGE_SIZE - 1), associate(PAGE_SIZE - 1)));
  await pool.apply(({ deposit, associate }) => (deposit(1), associate(PAGE_SIZE)));
  await pool.expectPaths(edges, cache);
  const first = [...cache.keys()];
  expect([first.length, fetchedPages()]).toEqual([2, []]);

  await pool.apply(({ deposit, associate }) => (deposit(3), associate(PAGE_SIZE + 3, [5])));
  await pool.expectPaths(edges, cache);
  expect(fetchedPages()).toEqual([expect.stringContaining("/association/0/")]);

  await pool.rewind(1);
  await pool.apply(({ deposit, spend }) => (spend(9n, 1n), deposit(3)));
  await pool.expectPaths(edges, cache);
  expect(fetchedPages()).toEqual([expect.stringContaining("/notes/0/")]);
  expect(cache.size).toBe(1);
  const [, , , , key] = first.find((path) => path.includes("notes")).split("/");
  await expect(createFeedReader(db, pool.source).page("notes", 0, key)).rejects.toMatchObject({
    code: "stale_page",
  });
});

describe("the next change to the association", () => {
  const next = async ({ source }, policy) => {
    const change = await nextChange(db, source.id, { ...(await readStanding(db, source)), policy });
    return change && { ...change, leaves: Object.fromEntries(change.leaves) };
  };
  const decide = ({ source }, index, approved) =>
    db.insert(shieldedDecisions).values({
      pool: source.id,
      index,
      precommitment: precommitmentOf(index),
      depositor: DEPOSITOR,
      value: BigInt(index + 1),
      approved,
    });

  test("takes in new deposits, and revokes earlier roots only for one that was approved", async () => {
    const pool = simulatedPool("automatic");
    await pool.apply(({ deposit, associate }) => (deposit(3), associate(1)));
    await decide(pool, 2, false);
    const grown = { size: 3, excluded: [2], included: [], revoke: false };
    expect(await next(pool, "automatic")).toEqual({ ...grown, leaves: { 1: labelOf(1), 2: NOT_APPROVED } });

    await pool.apply(({ associate }) => associate(3, [2]));
    expect(await next(pool, "automatic")).toBeUndefined();
    await decide(pool, 0, false);
    expect(await next(pool, "automatic")).toMatchObject({ size: 3, excluded: [0], revoke: true });
  });

  test("a decision covers one deposit: not its twin, nor another that a reorg gives its index", async () => {
    const pool = simulatedPool("twins");
    await pool.apply(({ deposit }) => deposit(2, precommitmentOf(0)));
    await db.update(shieldedDeposits).set({ value: 1n }).where(eq(shieldedDeposits.pool, pool.source.id));
    await decide(pool, 0, true);
    expect(await next(pool, "manual")).toMatchObject({ size: 1 });

    await pool.rewind(0);
    await pool.apply(({ deposit }) => deposit(1, 5n));
    expect(await next(pool, "manual")).toBeUndefined();
  });

  test("by hand, passes over what is undecided, and never lets in what the chain leaves out", async () => {
    const pool = simulatedPool("manual");
    await pool.apply(({ deposit }) => deposit(3));
    expect(await next(pool, "manual")).toBeUndefined();
    await decide(pool, 1, true);
    expect(await next(pool, "manual")).toMatchObject({ size: 2, excluded: [0], revoke: false });

    await pool.apply(({ associate }) => associate(2, [0]));
    expect(await next(pool, "automatic")).toMatchObject({ size: 3, excluded: [], included: [] });
    await decide(pool, 0, true);
    expect(await next(pool, "manual")).toMatchObject({ size: 2, included: [0], revoke: false });
  });
});
