import { isAddressEqual } from "viem";
import { privateKeyToAddress } from "viem/accounts";
import { expect, test } from "vitest";
import { GOODS } from "../harness/origin";
import { decodeHeader, newAddress, signPayment } from "../harness/payer";
import { startSeller } from "../harness/seller";
import { send } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack();

const buy = async (api, payer) =>
  send(`${api.url}/paid`, { headers: (await signPayment(payer, api.terms)).headers });

function waitForPooledTransactions(sender = privateKeyToAddress(stack.instance.config.relayerKey)) {
  return eventually(async () => {
    const { pending } = await stack.base.rpc("txpool_content");
    const [, byNonce = {}] = Object.entries(pending).find(([from]) => isAddressEqual(from, sender)) ?? [];
    const hashes = Object.values(byNonce).map(({ hash }) => hash);
    expect(hashes).not.toEqual([]);
    return hashes;
  });
}

/** Replaces the block that holds a transaction, and all later ones, with empty blocks. */
async function reorgAway(hash) {
  const { blockNumber } = await stack.base.client.getTransactionReceipt({ hash });
  await stack.base.whilePaused(async () => {
    const depth = (await stack.base.client.getBlockNumber()) - blockNumber + 1n;
    await stack.base.rpc("anvil_reorg", Number(depth), []);
    await expect(stack.base.client.getTransactionReceipt({ hash })).rejects.toThrow(/could not be found/);
  });
}

test("a dropped transaction is sent again, and the buyer is served and charged once", async () => {
  const [api, payer] = await Promise.all([stack.listApi(), stack.base.newPayer()]);

  const { call } = await stack.base.whilePaused(async () => {
    const started = buy(api, payer);
    for (const hash of await waitForPooledTransactions()) await stack.base.rpc("anvil_dropTransaction", hash);
    return { call: started };
  });

  expect(await call).toMatchObject({ status: 200, text: GOODS });
  expect(await api.earned()).toBe(10_000n);
});

test("a payment lost in a reorg is settled again, and later ones follow", async () => {
  const [api, payer] = await Promise.all([stack.listApi(), stack.base.newPayer()]);
  const { transaction } = decodeHeader((await buy(api, payer)).headers["payment-response"]);

  await reorgAway(transaction);

  await eventually(async () => {
    expect(await api.earned()).toBe(10_000n);
    const [payment] = await api.payments();
    expect(payment.status).toBe("settled");
    expect((await stack.base.client.getTransactionReceipt({ hash: payment.transaction })).status).toBe(
      "success",
    );
  });
  expect((await buy(api, payer)).status).toBe(200);
  expect(await api.earned()).toBe(20_000n);
});

test("a seller's settlement lost in a reorg still counts against the budget", async () => {
  const key = await stack.fundedKey({ maxPerPeriodUsd: 0.01 });
  const seller = await startSeller({ chains: [stack.base] });
  await key.call(seller.url);
  const { transaction } = await eventually(async () => {
    const [call] = (await key.usage()).logs;
    expect(call.payment).toBe("spent");
    return call;
  });

  await reorgAway(transaction);

  expect((await key.call(seller.url)).json.error).toBe("spending_limit_exceeded");
  await eventually(async () => expect(await key.usage()).toMatchObject({ spentUsd: 0, heldUsd: 0.01 }));
  await stack.base.submit(seller.payments[0]);
  await eventually(async () => expect(await key.usage()).toMatchObject({ spentUsd: 0.01, heldUsd: 0 }));
});

test("a payer that empties its wallet ahead of a batch already sent fails alone", async () => {
  const payers = await Promise.all(Array.from({ length: 5 }, () => stack.base.newPayer()));
  const terms = { network: stack.base.network, payTo: newAddress(), amount: 10_000n };
  const payments = await Promise.all(payers.map((payer) => signPayment(payer, terms)));

  const { calls, emptied } = await stack.base.whilePaused(async () => {
    const started = payments.map(({ body }) => send(`${stack.url}/facilitator/settle`, { json: body }));
    await waitForPooledTransactions();
    const emptying = stack.base.emptyWallet(payers[2]);
    await waitForPooledTransactions(payers[2].address);
    return { calls: started, emptied: emptying };
  });

  await emptied;
  expect((await Promise.all(calls)).map(({ json }) => json.success)).toEqual([true, true, false, true, true]);
  expect(await stack.base.balanceOf(terms.payTo)).toBe(40_000n);
});

test("the audit passes", () => stack.expectAuditToPass());
