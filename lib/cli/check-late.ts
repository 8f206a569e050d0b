import { startLoop } from "@/lib/core/async/loop";
import { ChainUnavailableError } from "@/lib/core/chain/rpc";
import { ConfigError } from "@/lib/core/config/config-error";
import type { Core, EvmNetwork } from "@/lib/core/core";
import { refuseOlderDatabase } from "@/lib/core/relayer/unrecorded-nonces";
import { refuseUnsoundPool } from "./shielded/check-pool";

/** Throws if an outside network must not be served. Gives false if none of its nodes answers. */
export async function checkOutside(core: Core, network: EvmNetwork): Promise<boolean> {
  return (await refuseUnsoundPool(core.config, network)) && refuseOlderDatabase(core, network);
}

/**
 * For a network whose nodes were down at the start: makes those checks once one answers, and only then runs
 * `start`, since following the chain would hide what a restored database lacks. Gives the refusal, if one comes.
 */
export function checkLate(core: Core, network: EvmNetwork, start: () => Promise<void>): Promise<ConfigError> {
  const { id } = network.chain.network;
  let passed = false;
  return new Promise((refuse) => {
    const check = async (): Promise<void> => {
      if (passed) return;
      try {
        if (!(await checkOutside(core, network))) throw new ChainUnavailableError(id, "since the start");
      } catch (error) {
        if (error instanceof ConfigError) refuse(error);
        throw error;
      }
      await start();
      passed = true;
    };
    core.loops.set(`start ${id}`, startLoop(core.log, `start ${id}`, 60_000, check));
  });
}
