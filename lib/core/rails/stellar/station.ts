import type { Hex } from "viem";
import { STELLAR_DECIMALS } from "@/lib/protocol/stellar/networks";
import { WrongChainError } from "../../chain/failover";
import type { StellarNetworkConfig } from "../../config/config";
import { ConfigError } from "../../config/config-error";
import type { Ground, Station } from "../station";
import { holdingIn, keysOf } from "./accounts";
import { assetProblem } from "./check-assets";
import { followLedgers } from "./follow";
import { connectNode } from "./node";
import { fundOnSimulator } from "./open-account";
import { assetOf, deriveKeys, type Parts } from "./parts";
import { createStellarRail } from "./rail";
import { startSender } from "./sender";

export function createStellarStation(ground: Ground & { network: StellarNetworkConfig }, key: Hex): Station {
  const { network } = ground;
  const log = ground.log.child({ network: network.id });
  const keys = deriveKeys(key, network.channels);
  const parts: Parts = { ...ground, log, keys, node: connectNode(network, log) };
  // The follower and the sender have their own connections, so that a flood of verifications cannot queue ahead of them.
  const reserved: Parts = { ...parts, node: connectNode(network, log) };
  const follower = followLedgers(reserved);
  const { node } = parts;

  return {
    rail: createStellarRail(parts, follower),
    probe: node.head,
    placeCursor: follower.placeCursor,
    start: async () => ({ watcher: follower.start(), relayer: startSender(reserved) }),
    close: async () => void (await Promise.all([node.close(), reserved.node.close()])),
    drip: network.local
      ? (token, address, amount) => fundOnSimulator(parts, assetOf(network, token), address, amount)
      : undefined,

    check: async () => {
      const faults = await node.check();
      for (const [i, err] of faults.entries()) {
        if (err instanceof WrongChainError) throw new ConfigError(err.message);
        if (err) log.warn({ err, node: i + 1 }, "a node is not answering");
      }
      if (!faults.includes(null)) return;
      const problem = await assetProblem(node, network.known).catch((err: unknown) =>
        log.warn({ err }, "a token could not be checked"),
      );
      if (problem)
        throw new ConfigError(`On ${network.name}: ${problem} Check its rpcUrl in METERLOCK_CONFIG.`);
    },

    feeFunds: async () => {
      const [{ xlm }, address] = [network.known, keys.fees.publicKey()];
      const balance = holdingIn(await node.entries(keysOf(xlm, address)), xlm, address)?.spendable ?? 0n;
      return { address, balance, symbol: xlm.code, decimals: STELLAR_DECIMALS };
    },
  };
}
