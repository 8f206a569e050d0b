import { afterAll, beforeAll, expect, test } from "vitest";
import { Chain } from "@/e2e/harness/chain";
import { newAddress } from "@/e2e/harness/payer";
import { startServices } from "@/e2e/harness/services";
import { createCore, startChains } from "@/lib/core/core";
import { migrate } from "@/lib/core/db/migrate";
import { transact } from "@/lib/core/db/transact";
import { drip } from "@/lib/features/demo/faucet";
import { followChain } from "./follow-chain";
import { holdSpend } from "./hold-spend";
import { spendStatus } from "./present-payment";
import { registerKey } from "./save-key";
import { findWallet, openWallet } from "./wallet";

let services, core;
beforeAll(async () => {
  services = await startServices();
  await migrate(services.config.databaseUrl);
  core = createCore({ ...services.config, logLevel: "silent" });
});
afterAll(async () => {
  await core.close();
  await services.stop();
});

test("a spend whose log a node left out is not released when it expires", async () => {
  const [rail] = core.rails;
  const withoutLogs = (listener) =>
    rail.listen({ ...listener, confirmed: (tx, _uses, block) => listener.confirmed(tx, [], block) });
  followChain({ ...rail, listen: withoutLogs });
  await startChains(core);

  const wallet = await findWallet(core, (await registerKey(core, newAddress(), {})).key.id, rail);
  await drip(core, { network: rail.network.id, address: wallet.address, amount: "1" });
  const terms = { token: rail.network.tokens[0], payTo: newAddress(), amount: 1n };
  const funds = await rail.balance(terms.token, wallet.address);
  const spend = {
    id: "spend_1",
    kind: "payment",
    rail,
    terms,
    wallet,
    funds,
    lifetimeSeconds: 8,
    limits: [],
  };
  const drafter = await rail.drafter(wallet.address, terms.token);
  const draft = await transact(core.db, (tx) => holdSpend(tx, drafter, spend));
  await new Chain(rail.network, "").submit(draft.sign(await openWallet(core, wallet)));

  await expect.poll(() => spendStatus(core, spend.id), { timeout: 30_000 }).not.toBe("held");
  expect(await spendStatus(core, spend.id)).toBe("spent");
});
