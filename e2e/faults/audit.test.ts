import pg from "pg";
import { encodeFunctionData, parseEther, toHex } from "viem";
import { expect, test } from "vitest";
import { INVARIANTS } from "@/lib/core/audit/check";
import { randomnessAbi } from "@/lib/protocol/randomness-abi";
import { useStack } from "../harness/stack";

const stack = useStack({ env: { METERLOCK_COMMITTEE: "on" } });

test("the audit names each kind of violation once it is planted", async () => {
  const [api, key] = await Promise.all([stack.listApi(), stack.fundedKey({ maxPerPeriodUsd: 1 })]);
  expect((await key.call(`${api.url}/paid`)).status).toBe(200);
  const { randomnessSender } = stack.base.network.contracts;
  const request = encodeFunctionData({ abi: randomnessAbi, functionName: "requestRandomness", args: [0] });
  const hash = await stack.base.rpc("eth_sendUnsignedTransaction", {
    from: key.address,
    to: randomnessSender,
    data: request,
    value: toHex(parseEther("0.01")),
  });
  await stack.base.client.waitForTransactionReceipt({ hash });
  await stack.expectAuditToPass();
  await stack.base.rpc("anvil_setBalance", randomnessSender, "0x1");

  const db = new pg.Client({ connectionString: stack.instance.config.databaseUrl });
  await db.connect();
  await db.query("update payments set amount = amount + 1");
  await db.query(
    "insert into ledger_entries (hold_id, counter, kind, held, spent, cap) values ('planted', 'planted', 'hold', 2, 0, 1)",
  );
  await db.query(
    "insert into api_logs (id, api_id, method, path, status, payment_id, duration_ms) select 'planted', scope, 'GET', '/', 200, id, 1 from payments",
  );
  await db.query("update ledger_holds set state = 'open' where id like 'spend%'");
  await db.query("update relayer_transactions set status = 'lost' where nonce = 0");
  await db.query("update metered_keys set label = $1", [key.apiKey]);
  await db.query(
    `insert into swaps (id, request_id, network, to_network, sender, recipient, token_in, token_out, amount_in, amount_out,
      verification_fee, nonce, hooked, solver_fee, state) values ('planted', 'planted', 'a', 'b', '', '', '', '', 1, 1, 0, 1, false, 1, 'refunded')`,
  );
  await db.query(
    "insert into swap_steps (request_id, network, kind, block, transaction) values ('planted', 'b', 'filled', 1, '')",
  );
  await db.end();

  const { ok, output } = await stack.instance.audit();
  expect(ok).toBe(false);
  for (const title of Object.values(INVARIANTS)) expect(output).toContain(`FAILED  ${title}`);
  expect(output).not.toContain(key.apiKey);
});
