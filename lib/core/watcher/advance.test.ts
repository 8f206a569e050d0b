import { toHex } from "viem";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startServices } from "@/e2e/harness/services";
import { createCore } from "../core";
import { migrate } from "../db/migrate";
import { advance } from "./advance";
import { confirmedHeight, readCursor } from "./blocks";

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

test("it catches up with a local chain that has dropped the blocks around its cursor", async () => {
  const { chain } = core.evm[0];
  await advance(chain, core.db, [], await confirmedHeight(chain));
  await chain.rpc({ method: "anvil_mine", params: [toHex(600)] });
  const height = await confirmedHeight(chain);
  const dropped = ({ method, params }) =>
    method === "eth_getBlockByNumber" && Number(params[0]) < height - 10;
  const pruned = { ...chain, rpc: async (request) => (dropped(request) ? null : chain.rpc(request)) };

  await advance(pruned, core.db, [], height);
  expect((await readCursor(core.db, chain.network.id)).number).toBe(height);
});
