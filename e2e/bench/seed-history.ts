import { setTimeout as sleep } from "node:timers/promises";
import { Client } from "pg";
import type { NetworkConfig } from "@/lib/core/config/config";
import type { ApiView } from "@/lib/features/paywall/views";
import type { Account } from "../harness/account";
import type { Instance } from "../harness/instance";
import { apiFields } from "../harness/listing";
import { createKey } from "../harness/metered-key";
import { succeeded } from "../harness/send";
import { PRICE } from "./scenario";

/** One row per payment, evenly spaced over the 30 UTC days that end now. `suffix` is laid out as in `newId`. */
const HISTORY = `
  create temporary table history on commit drop as
  select n % 2 = 0 as earned, at,
    lpad(to_hex((extract(epoch from at) * 1000)::bigint), 12, '0') || '7' || left(md5(n::text), 19) as suffix,
    '0x' || left(encode(sha256(int4send(-(n % 500))), 'hex'), 40) as other,
    '0x' || encode(sha256(int4send(n)), 'hex') as hash,
    $2::text as account, $3::text as api, $4::text as key, $5::text as wallet,
    $6::text as network, $7::text as asset, $8::numeric as amount
  from generate_series(1, $1::int) n,
    lateral (select date_trunc('day', now(), 'UTC') - interval '696 hours' as first) span,
    lateral (select first + (now() - first) * (n::float8 / $1::int) as at) moment`;

/** Payments are inserted open and then settled, as real ones are, because the triggers count that change. */
const RECORDS = `
  insert into payments (id, network, asset, payer, nonce, pay_to, amount, decimals, valid_before, fingerprint,
    seller, scope, resource, status, hold_id, checked_block, transaction, block, created_at, submitted_at, settled_at, delivered_at)
  select 'pay_' || suffix, network, asset, other, hash, account, amount, 6, 0, hash,
    account, api, 'GET /paid', 'settling', 'hold_' || suffix, 0, hash, 0, at, at, at, at
  from history where earned;
  update payments set status = 'settled';

  insert into api_logs (id, api_id, method, path, status, payer, payment_id, duration_ms, created_at)
  select 'log_' || suffix, api, 'GET', '/paid', 200, other, 'pay_' || suffix, 900, at from history where earned;

  insert into metered_spends (id, key_id, kind, network, asset, payer, nonce, pay_to, amount, decimals, valid_before,
    status, transaction, block, created_at, decided_at)
  select 'spend_' || suffix, key, 'payment', network, asset, wallet, hash, other, amount, 6, 0, 'held', hash, 0, at, at
  from history where not earned;
  update metered_spends set status = 'spent';

  insert into metered_calls (id, account, key_id, spender_id, method, url, status, spend_id, duration_ms, created_at)
  select 'call_' || suffix, account, key, key, 'GET', 'https://seller.example/paid', 200, 'spend_' || suffix, 900, at
  from history where not earned`;

/**
 * Gives a new account `payments` settled payments, half earned and half spent.
 * The chain knows nothing of them, so the instance can never pass an audit again.
 */
export async function seedHistory({ url, config }: Instance, payments: number): Promise<Account> {
  const { owner, id: keyId, address } = await createKey(url);
  const { originUrl } = succeeded(await owner.call<{ originUrl: string }>("GET", "/v1/demo"));
  const { apiId } = succeeded(await owner.call<ApiView>("POST", "/v1/apis", apiFields(originUrl)));
  const { id: network, tokens } = config.networks[0] as NetworkConfig;

  const db = new Client(config.databaseUrl);
  await db.connect();
  try {
    await db.query("begin");
    await db.query(HISTORY, [
      payments,
      owner.address,
      apiId,
      keyId,
      address,
      network,
      tokens[0]?.address,
      PRICE,
    ]);
    await db.query(RECORDS);
    await db.query("commit");
    await untilMerged(db);
    // Autovacuum would have done this many times in 30 days.
    await db.query("vacuum analyze");
  } finally {
    await db.end();
  }
  return owner;
}

async function untilMerged(db: Client): Promise<void> {
  const deadline = Date.now() + 120_000;
  while ((await db.query("select from hourly_figures where not merged limit 1")).rowCount) {
    if (Date.now() > deadline) throw new Error("The server did not merge the hourly figures in two minutes");
    await sleep(250);
  }
}
