import { isAddressEqual, parseEther, parseEventLogs, type Address, type Log } from "viem";
import { getContractEvents, waitForTransactionReceipt } from "viem/actions";
import type { Config } from "wagmi";
import { getBalance, getBlockNumber, getConnection, writeContract } from "wagmi/actions";
import { requestPublic } from "@/components/api/request";
import { shorten } from "@/components/ui/address";
import { switchNetwork } from "@/components/wallet/switch-network";
import { whileAccountIs } from "@/components/wallet/while-account-is";
import type { NetworkView } from "@/lib/features/instance/views";
import { agentRegistryAbi } from "@/lib/protocol/erc8004";
import { registrationUri } from "./registration-file";
import type { Registration } from "./use-saved-registration";

const ENOUGH_LOCAL_GAS = parseEther("0.01");

export type RegisterStep = "network" | "gas" | "send" | "confirm";

type RegisterOptions = {
  config: Config;
  network: NetworkView;
  name: string;
  onStep: (step: RegisterStep) => void;
  /** Called before the wallet is asked, and again once it has sent. */
  onProgress: (registration: Registration) => void;
};

/** Has the connected wallet send `register(agentURI)` to the network's ERC-8004 identity registry. */
export async function sendRegistration({
  config,
  network,
  name,
  onStep,
  onProgress,
}: RegisterOptions): Promise<void> {
  const { address: owner } = getConnection(config);
  const {
    chainId,
    contracts: { agentRegistry: registry },
  } = network;
  if (!owner) throw new Error("Your wallet shared no account. Unlock it and try again.");
  if (!registry) throw new Error(`${network.label} has no agent registry.`);

  onStep("network");
  await whileAccountIs(config, owner, switchNetwork(config, network));

  onStep("gas");
  await ensureGas(config, network, owner);

  onStep("send");
  const afterBlock = String(await getBlockNumber(config, { chainId, cacheTime: 0 }));
  const registration = { name, network: network.id, chainId, registry, owner, afterBlock };
  onProgress(registration);
  const sending = writeContract(config, {
    chainId,
    account: owner,
    address: registry,
    abi: agentRegistryAbi,
    functionName: "register",
    args: [registrationUri(name)],
  });
  onProgress({ ...registration, hash: await whileAccountIs(config, owner, sending) });
}

async function ensureGas(
  config: Config,
  { id, chainId, label, local }: NetworkView,
  address: Address,
): Promise<void> {
  const { value } = await getBalance(config, { address, chainId });
  if (!local && value === 0n)
    throw new Error(`${shorten(address)} has no gas on ${label}. Add some and try again.`);
  if (local && value < ENOUGH_LOCAL_GAS)
    await requestPublic("POST", "/v1/faucet", { network: id, address, amount: "1" });
}

/**
 * The new agent's id. With a hash it waits for that transaction. A prompt that outlived its page leaves
 * no hash, so then the registry's events are searched, and `null` is "not so far".
 */
export async function findAgentId(config: Config, registration: Registration): Promise<string | null> {
  const { chainId, registry, owner, afterBlock, hash } = registration;
  const client = config.getClient({ chainId });
  if (!hash) {
    const fromBlock = BigInt(afterBlock);
    const filter = {
      address: registry,
      abi: agentRegistryAbi,
      eventName: "Registered",
      args: { owner },
      fromBlock,
    } as const;
    const events = await getContractEvents(client, filter);
    return agentIdIn(
      events.filter(({ blockNumber }) => blockNumber > fromBlock),
      registration,
    );
  }
  const { logs } = await waitForTransactionReceipt(client, { hash, pollingInterval: 1_000 });
  const agentId = agentIdIn(logs, registration);
  if (agentId === null) throw new Error("The transaction failed or was cancelled, and created no agent.");
  return agentId;
}

function agentIdIn(logs: Log[], { registry, name }: Registration): string | null {
  const event = parseEventLogs({ abi: agentRegistryAbi, eventName: "Registered", logs }).find(
    ({ address, args }) => isAddressEqual(address, registry) && args.agentURI === registrationUri(name),
  );
  return event ? event.args.agentId.toString() : null;
}
