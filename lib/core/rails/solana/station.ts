import { WrongChainError } from "../../chain/failover";
import { allTokens, type Network, type SolanaFeePayer } from "../../config/config";
import { ConfigError } from "../../config/config-error";
import type { Ground, Station } from "../station";
import { mintProblem } from "./mint";
import { CONFIRMED } from "./node";
import { drip } from "./open-account";
import { connectParts, type Parts } from "./parts";
import { createSolanaRail } from "./rail";
import { startSender } from "./sender";

export function createSolanaStation(ground: Ground, feePayer: SolanaFeePayer): Station {
  const parts = connectParts(ground, feePayer);
  const { nodes, follower } = parts;
  const { address } = parts.feePayer;
  return {
    rail: createSolanaRail(parts),
    check: () => check(parts),
    probe: () => nodes.ask("getEpochInfo", CONFIRMED),
    placeCursor: follower.placeCursor,
    start: async () => ({ watcher: follower.start(), relayer: startSender(parts) }),
    feeFunds: async () => {
      const { value } = await nodes.ask("getBalance", address, CONFIRMED);
      return { address, balance: BigInt(value), symbol: "SOL", decimals: 9 };
    },
    drip: ground.network.local ? (token, owner, amount) => drip(parts, token, owner, amount) : undefined,
    close: nodes.close,
  };
}

/** What is wrong with the network's tokens, or nothing. */
export async function tokenProblems(network: Network, readAccounts: Parts["readAccounts"]): Promise<string> {
  const problems = await Promise.all(
    allTokens(network).map(async (token) =>
      mintProblem(token, (await readAccounts([token.address])).get(token.address)),
    ),
  );
  return problems.filter(Boolean).join(" ");
}

async function check({ ground: { network, log }, nodes, readAccounts }: Parts): Promise<void> {
  const faults = await nodes.check();
  for (const [i, err] of faults.entries()) {
    if (err instanceof WrongChainError) throw new ConfigError(err.message);
    if (err) log.warn({ err, network: network.id, node: i + 1 }, "a node is not answering");
  }
  if (!faults.includes(null)) return;
  const problems = await tokenProblems(network, readAccounts).catch((err: unknown) =>
    log.warn({ err, network: network.id }, "the tokens could not be checked"),
  );
  if (problems) throw new ConfigError(`On ${network.name}: ${problems} Correct it in METERLOCK_CONFIG.`);
}
