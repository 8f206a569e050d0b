import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { encodeFunctionData, parseEther, toHex } from "viem";
import { privateKeyToAddress } from "viem/accounts";
import { beforeAll, expect, test } from "vitest";
import { INVARIANTS } from "@/lib/core/audit/check";
import { laneKey } from "@/lib/features/messages/lanes";
import { messageProxyAbi } from "@/lib/protocol/messages/abi";
import { randomnessAbi } from "@/lib/protocol/randomness-abi";
import { meterlock } from "../harness/command";
import { Contract, User } from "../harness/contract";
import { startSeller } from "../harness/seller";
import { useStack } from "../harness/stack";

const stack = useStack({ env: { METERLOCK_COMMITTEE: "on", METERLOCK_SOLVER: "off" } });
const NO_SUCH_HASH = `0x${"ab".repeat(32)}`;

/** Sound records that no violation has spoilt yet. Each takes its own, so that none is found for another's sake. */
const sound = {};
const found = new Map();
let api, key, violations, report;

/** Changes the next sound row of a table, and gives it as it was. */
async function spoil(table, change) {
  const row = sound[table].pop();
  await stack.sql(`update ${table} set ${change} where id = $1`, row.id);
  return row;
}
const spoilHold = async (id, state) =>
  stack.sql("update ledger_holds set state = $2 where id = $1", id, state);

function lane() {
  const proxy = stack.base.network.contracts.messageProxy;
  return laneKey({ srcChainId: 84532, srcProxy: proxy, dstChainId: 43113, dstProxy: proxy });
}
const plantArrival = (id, counter) =>
  stack.sql(
    `insert into message_arrivals (message_id, kind, network, lane, counter, block, log_index, transaction)
    values ($1, 'delivered', 'b', $2, $3, 1, $3, '')`,
    id,
    lane(),
    counter,
  );

/** The invariant, the violation, and a function that plants it and gives what the audit must then say. */
const KINDS = [
  [
    "transfers",
    "a payment of another amount than its transfer",
    async () =>
      `${(await spoil("payments", "amount = amount + 1")).id} is settled, but the chain shows no such transfer`,
  ],
  [
    "transfers",
    "a payment under another transaction",
    async () =>
      `${(await spoil("payments", `transaction = '${NO_SUCH_HASH}'`)).id} is settled, but the chain shows no such transfer`,
  ],
  [
    "transfers",
    "a paid payment called failed",
    async () => {
      const { id, transaction } = await spoil("payments", "status = 'failed', delivered_at = null");
      return `${id} is failed, but ${transaction} paid it`;
    },
  ],
  [
    "transfers",
    "a transfer that we sent and have no record of",
    async () => new RegExp(`has no settled record .*${(await spoil("payments", "nonce = 'gone'")).nonce}`),
  ],
  [
    "transfers",
    "a spend of another amount than its transfer",
    async () =>
      `${(await spoil("metered_spends", "amount = amount + 1")).id} is spent, but the chain shows no such transfer`,
  ],
  [
    "transfers",
    "a paid spend called released",
    async () => {
      const { id, transaction } = await spoil("metered_spends", "status = 'released'");
      return `${id} is released, but ${transaction} paid it`;
    },
  ],

  [
    "limits",
    "a hold past its limit",
    async () => {
      await stack.sql(
        "insert into ledger_entries (hold_id, counter, kind, held, spent, cap) values ('over', 'over', 'hold', 2, 0, 1)",
      );
      return "over reached 2, past its limit of 1";
    },
  ],
  [
    "limits",
    "a counter that has lost what was spent",
    async () => `${(await spoil("ledger_counters", "spent = 0")).id} differs from the sum of its entries`,
  ],

  [
    "responses",
    "a second response to one payment",
    async () => {
      const { id } = sound.payments.pop();
      await stack.sql(
        "insert into api_logs (id, api_id, method, path, status, payment_id, duration_ms) values ('second', $1, 'GET', '/', 200, $2, 1)",
        api.apiId,
        id,
      );
      return `${id} bought 2 responses`;
    },
  ],
  [
    "responses",
    "a response for a payment that was let go",
    async () => `${(await spoil("payments", "status = 'released'")).id} bought a response, but is released`,
  ],

  [
    "holds",
    "a settled payment whose hold is open",
    async () => {
      const { id, hold_id: hold } = sound.payments.pop();
      await spoilHold(hold, "open");
      return `${id} is settled, but its hold is open`;
    },
  ],
  [
    "holds",
    "an expired payment whose hold never ended",
    async () => {
      const { id, hold_id: hold } = await spoil("payments", "status = 'claimed', valid_before = 1");
      await spoilHold(hold, "open");
      return `${id} has expired, but its hold is still open`;
    },
  ],
  [
    "holds",
    "a paid spend that is still held",
    async () =>
      `${(await spoil("metered_spends", "status = 'held'")).id} is still held, though the chain has decided it`,
  ],
  [
    "holds",
    "a spend whose hold was released",
    async () => {
      const { id } = sound.metered_spends.pop();
      await spoilHold(id, "released");
      return `${id} is spent, but its hold is released`;
    },
  ],
  [
    "holds",
    "a spend released while its seller can still use it",
    async () => {
      await stack.sql("update metered_spends set status = 'released' where id = $1", sound.unused.id);
      return `${sound.unused.id} is released while its authorization can be used`;
    },
  ],
  [
    "holds",
    "a hold with no entries",
    async () => {
      await stack.sql("insert into ledger_holds (id, state) values ('bare', 'captured')");
      return "hold bare is captured, which its entries do not show";
    },
  ],

  [
    "relayer",
    "a nonce that a stranger used",
    async () =>
      `nonce ${(await spoil("relayer_transactions", "status = 'lost'")).nonce} was used by a transaction we did not sign`,
  ],
  [
    "relayer",
    "a gap in the nonces",
    async () => {
      const { nonce } = await spoil("relayer_transactions", "sender = 'gone'");
      return `no record of the nonces between ${nonce - 1} and ${Number(nonce) + 1}`;
    },
  ],
  [
    "relayer",
    "a mined transaction that the chain lacks",
    async () => {
      await spoil("relayer_transactions", `hash = '${NO_SUCH_HASH}'`);
      return `${NO_SUCH_HASH} is recorded as mined, but the chain lacks it`;
    },
  ],
  [
    "relayer",
    "a transaction after our last",
    async () => {
      await stack.base.rpc(
        "anvil_setNonce",
        privateKeyToAddress(stack.instance.config.relayerKey),
        toHex(1000),
      );
      return "the chain has nonce 999, but our last is";
    },
  ],

  // The router's and the bridge's are planted in swaps.test.ts and bridge.test.ts, with the rest of the swaps'.
  [
    "escrow",
    "a contract that holds less than it owes",
    async () => {
      await stack.base.rpc("anvil_setBalance", stack.base.network.contracts.randomnessSender, "0x1");
      return "randomnessSender on eip155:84532 holds 1 wei and owes";
    },
  ],
  [
    "swaps",
    "a swap that is filled and refunded",
    async () => {
      await stack.sql(
        `insert into swaps (id, request_id, network, to_network, sender, recipient, token_in, token_out, amount_in, amount_out,
        verification_fee, nonce, hooked, solver_fee, state) values ('both', 'both', 'a', 'b', '', '', '', '', 1, 1, 0, 1, false, 1, 'refunded')`,
      );
      await stack.sql(
        "insert into swap_steps (request_id, network, kind, block, transaction) values ('both', 'b', 'filled', 1, '')",
      );
      return "both is refunded, though its destination filled it";
    },
  ],
  [
    "messages",
    "an arrival that nobody sent",
    async () => {
      await plantArrival(NO_SUCH_HASH, 0);
      return `${NO_SUCH_HASH} arrived as message 0, and its source did not send it`;
    },
  ],
  [
    "messages",
    "an arrival out of turn",
    async () => {
      await plantArrival("0x02", 2);
      return "message 2 arrived after message 0";
    },
  ],
  [
    "messages",
    "an arrival that the proxy has not counted",
    async () => "message 2 is recorded as arrived, and its destination has not had it",
  ],
  [
    "messages",
    "a message whose record does not hash to its id",
    async () => {
      await stack.sql(
        `insert into messages (id, message_id, network, to_network, lane, counter, sender, receiver, ima, data, fee, block, transaction)
        values ('changed', $1, 'a', 'b', $2, 0, $3, $3, false, '0x', 0, 1, '')`,
        NO_SUCH_HASH,
        lane(),
        key.address,
      );
      return "the record of message 0 was changed";
    },
  ],
  [
    "escrow",
    "a message proxy that lacks its senders' credit",
    async () => {
      await stack.fuji.rpc("anvil_setBalance", stack.fuji.network.contracts.messageProxy, "0x1");
      return `messageProxy on ${stack.fuji.network.id} holds 1 and owes 2`;
    },
  ],

  [
    "secrets",
    "an API key in a column",
    async () => {
      await stack.sql("update metered_keys set label = $1 where id = $2", key.apiKey, key.id);
      return "table public.metered_keys holds a key in the clear";
    },
  ],
  [
    "secrets",
    "a private key in a logged URL",
    async () => {
      await stack.sql("update metered_calls set url = $1", `/?key=${stack.instance.config.relayerKey}`);
      return "table public.metered_calls holds a key in the clear";
    },
  ],
  [
    "secrets",
    "an API key in a log",
    async () => {
      writeFileSync(join(stack.instance.dataDir, "logs/planted.log"), `refused ${key.apiKey}\n`);
      return "planted.log holds a key";
    },
  ],
  [
    "secrets",
    "secret headers that are not sealed",
    async () => {
      await stack.sql("update apis set sealed_headers = '{}' where id = $1", api.apiId);
      return "is not in a known sealed format";
    },
  ],
];

beforeAll(async () => {
  [api, key] = await Promise.all([stack.listApi(), stack.fundedKey({ maxPerPeriodUsd: 1 })]);
  // In rounds, so that the relayer has several transactions.
  for (let round = 0; round < 5; round++) await Promise.all([0, 1, 2].map(() => key.call(`${api.url}/paid`)));
  await key.call((await startSeller({ chains: [stack.base], paid: (response) => response.end() })).url);
  const hash = await stack.base.rpc("eth_sendUnsignedTransaction", {
    from: key.address,
    to: stack.base.network.contracts.randomnessSender,
    data: encodeFunctionData({ abi: randomnessAbi, functionName: "requestRandomness", args: [0] }),
    value: toHex(parseEther("0.01")),
  });
  await stack.base.client.waitForTransactionReceipt({ hash });
  const { messageProxy } = stack.fuji.network.contracts;
  const proxy = new Contract(messageProxy, messageProxyAbi, await User.create(stack.fuji.client));
  await proxy.send("deposit", [key.address], { value: 2n });
  await stack.expectAuditToPass();

  // With no new block, the gateway mends nothing.
  await stack.base.whilePaused(async () => {
    const payments = await stack.sql("select * from payments where scope = $1", api.apiId);
    Object.assign(sound, {
      payments: payments.slice(0, 10),
      metered_spends: await stack.sql(
        "select * from metered_spends where nonce = any($1)",
        payments.slice(10).map(({ nonce }) => nonce),
      ),
      unused: (await stack.sql("select id from metered_spends where status = 'held'"))[0],
      ledger_counters: await stack.sql("select id from ledger_counters where spent > 0"),
      relayer_transactions: await stack.sql(
        "select * from relayer_transactions where network = $1 and nonce between 1 and 3",
        stack.base.network.id,
      ),
    });
    for (const [, name, plant] of KINDS) found.set(name, await plant());
    const asJson = meterlock(["audit", "--json"], stack.instance.env);
    [report] = await Promise.all([stack.instance.audit(), asJson.exited]);
    ({ violations } = JSON.parse(asJson.output()));
  });
});

test.each(KINDS)("under %s, the audit finds %s", (invariant, name) => {
  const said = found.get(name);
  const detail = typeof said === "string" ? expect.stringContaining(said) : expect.stringMatching(said);
  expect(violations).toContainEqual({ invariant, detail });
});

test("it blames no record that was left sound", () => {
  const spared = [...sound.payments, ...sound.metered_spends];
  expect(spared).not.toEqual([]);
  expect(spared.filter(({ id }) => JSON.stringify(violations).includes(id))).toEqual([]);
});

test("it fails, names every invariant, and repeats no secret", () => {
  expect(report.ok).toBe(false);
  // This instance has no shielded pool. shielded.test.ts plants that invariant's violations.
  const { shielded: _shielded, ...planted } = INVARIANTS;
  for (const title of Object.values(planted)) expect(report.output).toContain(`FAILED  ${title}`);
  for (const secret of [key.apiKey, stack.instance.config.relayerKey])
    expect(report.output).not.toContain(secret);
});
