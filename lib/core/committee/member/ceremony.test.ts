import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { claimPorts } from "@/e2e/harness/ports";
import { g2ToHex } from "@/lib/protocol/bls/evm";
import { publicKeyOf } from "@/lib/protocol/bls/signature";
import { combineSecret } from "@/lib/protocol/bls/threshold";
import { writePrivateJson } from "../../config/write-file";
import { createLog } from "../../log";
import { askMember } from "../ask-member";
import { isCertified } from "../group";
import { signAs } from "../identity";
import { PURPOSES, USUAL_PURPOSES } from "../roster";
import { makeDeal, openDeal } from "./deal";
import { ensureIdentity, readIdentity, readKeyFile, writeKeyFile } from "./folder";
import { joinDeals } from "./join-deals";
import { startMember } from "./member";
import { askProgress } from "./peers";
import { planFor } from "./plan";

const root = mkdtempSync(join(tmpdir(), "meterlock-ceremony-"));
const running = new Map();
let ports, a, b, c, d, publicKeys;

beforeAll(async () => {
  ports = await claimPorts();
  [a, b, c, d] = ["a", "b", "c", "d"].map((name, i) => {
    const folder = join(root, name);
    writePrivateJson(join(folder, "member.json"), { port: ports.port + i, networks: [] });
    return { folder, peer: { identity: ensureIdentity(folder), url: `http://127.0.0.1:${ports.port + i}` } };
  });
});
afterEach(() => stop(...running.keys()));
afterAll(() => {
  ports.release();
  rmSync(root, { recursive: true });
});

const peers = (...members) => members.map(({ peer }) => peer);
const first = () => ({ epoch: 1, threshold: 2, members: peers(a, b, c) });
const second = () => ({
  epoch: 2,
  threshold: 3,
  members: peers(d, b, c),
  handOver: { dealers: peers(a, b), publicKeys },
});
const held = ({ folder }, purpose = "blocklock") => readKeyFile(folder, purpose).active;
const status = async ({ peer }) => (await askMember(peer, "/status")).json;
const keyFrom = (...shares) =>
  g2ToHex(
    publicKeyOf(combineSecret(shares.map(([index, share]) => ({ index, value: BigInt(`0x${share}`) })))),
  );

async function start(roster, ...members) {
  for (const member of members) {
    writePrivateJson(join(member.folder, "roster.json"), roster);
    running.set(member, await startMember(member.folder, createLog("silent")));
  }
}

async function stop(...members) {
  for (const member of members) {
    await running.get(member).stop();
    running.delete(member);
  }
}

const finished = (epoch, ...members) =>
  expect
    .poll(() =>
      members.every((member) =>
        ["blocklock", "randomness"].every(
          (purpose) => held(member, purpose)?.certificate.group.epoch === epoch,
        ),
      ),
    )
    .toBe(true);

test("members make one key each for every purpose, across a restart, and none of them holds it", async () => {
  await start(first(), a, b);
  await expect
    .poll(async () => (await status(a)).ceremonies.blocklock)
    .toBe(`waiting for deals from ${c.peer.url}`);
  await stop(a);
  await start(first(), c, a);
  await finished(1, a, b, c);

  const [blocklock, randomness] = ["blocklock", "randomness"].map(
    (purpose) => held(a, purpose).certificate.group.commitments[0],
  );
  publicKeys = { blocklock, randomness };
  expect(blocklock).not.toBe(randomness);
  expect([a, b, c].map((member) => isCertified(held(member).certificate))).toEqual([true, true, true]);
  expect(keyFrom([1, held(a).share], [3, held(c).share])).toBe(blocklock);
  expect(keyFrom([2, held(b).share], [3, held(c).share])).toBe(blocklock);
  expect(keyFrom([1, held(a).share])).not.toBe(blocklock);
  expect(JSON.stringify(await status(a))).not.toContain(held(a).share);
});

test("a stranger, or a peer with another roster, learns nothing of a ceremony", async () => {
  await start(first(), a);
  const plan = planFor(first(), "blocklock");
  await expect.poll(() => askProgress(readIdentity(b.folder), plan, a.peer)).toHaveProperty("certificate");
  expect(await askProgress(readIdentity(d.folder), plan, a.peer)).toEqual({});
  expect(
    await askProgress(readIdentity(b.folder), planFor({ ...first(), threshold: 1 }, "blocklock"), a.peer),
  ).toEqual({});
});

test("a roster that would drop the key is refused, and the share stays", async () => {
  const before = readFileSync(join(a.folder, "blocklock.json"), "utf8");
  await start({ epoch: 2, threshold: 1, members: peers(a) }, a);
  await expect.poll(async () => (await status(a)).ceremonies.blocklock).toMatch(/must list it in handOver/);
  expect(readFileSync(join(a.folder, "blocklock.json"), "utf8")).toBe(before);
});

test("a dealer that cheats is named", () => {
  const [keyA, keyB] = [a, b].map(({ folder }) => readIdentity(folder));
  const plan = planFor(first(), "blocklock");
  const [honest, other] = [0, 1].map(() => JSON.parse(makeDeal(keyA, plan).body));
  const open = (change) => () =>
    openDeal(keyB, plan, keyA.identity, signAs(keyA, "deal", JSON.stringify({ ...honest, ...change })));
  expect(open({})()).toMatchObject({ dealer: keyA.identity });
  expect(open({ shares: other.shares })).toThrow(
    `Dealer ${keyA.identity} made a bad deal: its share does not fit`,
  );
  expect(open({ proof: other.proof })).toThrow(/did not prove/);
  expect(open({ commitments: [...honest.commitments, other.commitments[0]] })).toThrow(/wrong degree/);
  expect(openDeal(keyB, plan, keyA.identity, makeDeal(keyB, plan))).toBeUndefined();

  const handOver = planFor(second(), "blocklock");
  const deals = [
    makeDeal(keyA, handOver, { ...held(a), share: "07".repeat(32) }),
    makeDeal(keyB, handOver, held(b)),
  ];
  const opened = [keyA, keyB].map(({ identity }, i) => openDeal(keyB, handOver, identity, deals[i]));
  expect(() => joinDeals(handOver, opened)).toThrow(
    `Dealer ${keyA.identity} made a bad deal: it is not that member's share`,
  );
});

test("a hand-over changes the members and the threshold, keeps the public key, and voids the old shares", async () => {
  const old = held(a).share;
  await start(second(), a, b, c);
  await expect
    .poll(async () => (await status(a)).ceremonies.blocklock)
    .toBe(`waiting for ${d.peer.url} to acknowledge`);
  expect(held(a).share).toBe(old);
  await start(second(), d);
  await finished(2, a, b, c, d);

  expect(held(d, "randomness").certificate.group.commitments[0]).toBe(publicKeys.randomness);
  expect(keyFrom([1, held(d).share], [2, held(b).share], [3, held(c).share])).toBe(publicKeys.blocklock);
  expect(keyFrom([2, held(b).share], [3, held(c).share])).not.toBe(publicKeys.blocklock);
  expect(keyFrom([1, old], [2, held(b).share], [3, held(c).share])).not.toBe(publicKeys.blocklock);
  expect(readKeyFile(a.folder, "blocklock")).toEqual({
    version: 1,
    active: { certificate: held(d).certificate },
  });
});

test("a share whose certificate went missing is not lost when the roster changes again", async () => {
  // As if b and c had acknowledged the last hand-over, and only others had seen it end.
  for (const member of [b, c]) {
    for (const purpose of ["blocklock", "randomness"]) {
      const { certificate, share } = held(member, purpose);
      writeKeyFile(member.folder, purpose, {
        version: 1,
        ceremony: { id: planFor(second(), purpose).id, accepted: { group: certificate.group, share } },
      });
    }
  }
  await start(
    { epoch: 3, threshold: 2, members: peers(b, c), handOver: { dealers: peers(d, b, c), publicKeys } },
    d,
    b,
    c,
  );
  await finished(3, b, c);
  expect(keyFrom([1, held(b).share], [2, held(c).share])).toBe(publicKeys.blocklock);
});

function forgetKeys() {
  for (const { folder } of [a, b, c]) {
    for (const purpose of PURPOSES) rmSync(join(folder, `${purpose}.json`), { force: true });
  }
}

const keyOf = (member, name) => held(member, name)?.certificate.group.commitments[0];

test("a roster without moreKeys has four keys and hands four over; a key that is added cannot be dropped", async () => {
  forgetKeys();
  const settled = (member) => expect.poll(async () => (await status(member)).ceremonies);
  const holds = (member, epoch, names) =>
    expect
      .poll(() => PURPOSES.filter((name) => held(member, name)?.certificate.group.epoch === epoch))
      .toEqual(names);
  await start({ epoch: 1, threshold: 1, members: peers(a) }, a);
  await holds(a, 1, USUAL_PURPOSES);
  await stop(a);
  const four = Object.fromEntries(USUAL_PURPOSES.map((name) => [name, keyOf(a, name)]));
  const handOver = { dealers: peers(a), publicKeys: four };
  const roster = { epoch: 2, threshold: 1, members: peers(b), handOver };
  await start(roster, a, b);
  for (const member of [a, b]) {
    await holds(member, 2, USUAL_PURPOSES);
    await settled(member).toEqual({});
    expect(readdirSync(member.folder).join()).not.toMatch(/bite|confidential|callback|message/);
  }

  await stop(a, b);
  await start({ ...roster, moreKeys: ["message"] }, b);
  await holds(b, 2, [...USUAL_PURPOSES, "message"]);
  expect(USUAL_PURPOSES.map((name) => keyOf(b, name))).toEqual(Object.values(four));
  const added = held(b, "message");
  await stop(b);
  await start({ ...roster, epoch: 3, handOver: { ...handOver, dealers: peers(b) } }, b);
  await settled(b).toEqual({ message: expect.stringMatching(/must list it in handOver/) });
  expect(held(b, "message")).toEqual(added);
});

test("the bite key rotates without a restart, is handed over, and its old epoch is never made again", async () => {
  forgetKeys();
  const roster = { epoch: 1, threshold: 2, members: peers(a, b), moreKeys: ["bite"] };
  const list = (biteEpochs) => {
    for (const { folder } of [a, b]) writePrivateJson(join(folder, "roster.json"), { ...roster, biteEpochs });
  };
  await start(roster, a, b);
  await expect.poll(() => keyOf(a, "bite") && keyOf(b, "bite")).toBeDefined();
  const old = keyOf(a, "bite");
  list([1, 2]);
  await expect.poll(() => keyOf(a, "bite-2") && keyOf(b, "bite-2")).toBeDefined();
  const fresh = keyOf(a, "bite-2");
  expect([keyOf(a, "bite"), fresh === old]).toEqual([old, false]);
  list([2]);
  await expect.poll(() => keyOf(a, "bite") ?? keyOf(b, "bite")).toBeUndefined();

  list(undefined);
  await expect.poll(async () => (await status(a)).ceremonies.bite).toMatch(/must list it in biteEpochs/);
  expect([keyOf(a, "bite"), keyOf(a, "bite-2")]).toEqual([undefined, fresh]);

  await stop(a, b);
  const handOver = { dealers: peers(a, b), publicKeys: { "bite-2": fresh } };
  await start({ epoch: 2, threshold: 2, members: peers(b, c), handOver, biteEpochs: [2] }, a, b, c);
  await expect.poll(() => [b, c].map((one) => held(one, "bite-2")?.certificate.group.epoch)).toEqual([2, 2]);
  expect(keyFrom([1, held(b, "bite-2").share], [2, held(c, "bite-2").share])).toBe(fresh);
});
