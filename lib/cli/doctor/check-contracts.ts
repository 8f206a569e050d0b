import type { Address } from "viem";
import { readGetter, tokenProblem } from "@/lib/core/chain/check-token";
import type { Rpc } from "@/lib/core/chain/rpc";
import { configuredTokens, type NetworkConfig } from "@/lib/core/config/config";
import { type Finding, finding } from "./finding";

const OPERATOR_GETTERS: Record<string, string> = {
  permitCollector: "OPERATOR()",
  bridge: "OPERATOR()",
  blocklockSender: "operator()",
  randomnessSender: "operator()",
  messageProxy: "operator()",
};

/** Whether each contract and token is on the chain as configured, and ours obey this relayer. */
export async function checkContracts(rpc: Rpc, network: NetworkConfig, relayer: Address): Promise<Finding> {
  const lacksCode = async (label: string, address: Address): Promise<string | null> =>
    (await rpc({ method: "eth_getCode", params: [address, "latest"] })) === "0x"
      ? `${label} has no code at ${address}.`
      : null;
  const names = async (address: Address, getter: string, wanted?: Address): Promise<boolean> =>
    !!wanted && (await readGetter(rpc, address, getter)).endsWith(wanted.slice(2).toLowerCase());
  const wiringProblem = async (label: string, address: Address): Promise<string | null> => {
    const getter = OPERATOR_GETTERS[label];
    if (getter && !(await names(address, getter, relayer)))
      return `${label} does not have the relayer ${relayer} as its operator.`;
    if (label === "shieldedPool" && !(await names(address, "curator()", relayer)))
      return `shieldedPool does not have the relayer ${relayer} as its curator. Its owner can call setCurator.`;
    if (label === "bridge" && !(await names(address, "ROUTER()", network.contracts.router)))
      return "bridge was not made for this network's router.";
    return null;
  };

  const problems = await Promise.all([
    ...Object.entries(network.contracts).map(
      async ([label, address]) => (await lacksCode(label, address)) ?? wiringProblem(label, address),
    ),
    ...configuredTokens(network).map(
      async (token) =>
        (await lacksCode(token.symbol, token.address)) ?? tokenProblem(rpc, network.chainId, token),
    ),
  ]);
  return finding(
    `${network.name} contracts`,
    problems.filter(Boolean).join(" "),
    `all ${problems.length} are there`,
  );
}
