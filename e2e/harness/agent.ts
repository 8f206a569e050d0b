import {
  type Address,
  type LocalAccount,
  encodeFunctionData,
  hashMessage,
  parseAbi,
  parseEventLogs,
} from "viem";
import type { AgentKeyView } from "@/lib/features/agents/views";
import type { Account } from "./account";
import type { Chain } from "./chain";
import { type MeteredKey, proxyUrl } from "./metered-key";
import { type Payer, newAddress, newWallet } from "./payer";
import { type Answer, type Call, send, succeeded } from "./send";

export const registryAbi = parseAbi([
  "function register() returns (uint256)",
  "function transferFrom(address, address, uint256)",
  "event Registered(uint256 indexed agentId, string agentURI, address indexed owner)",
]);

export type Token = {
  holder: LocalAccount & Payer;
  /** How a challenge or a consent request names it. */
  claim: { contractAddress: Address; agentId: string; network: string };
  transfer(to?: Address, from?: LocalAccount): Promise<unknown>;
};

export type Agent = {
  id: string;
  secret: string;
  /** The management route. */
  path: string;
  headers: Record<string, string>;
  /** Calls `target` through the proxy of the replica at `through`. */
  call(target: string, call?: Call, through?: string): Promise<Answer>;
  view(): Promise<AgentKeyView>;
};

/** Registers an agent in the chain's identity registry. */
export async function mintToken(chain: Chain, holder = newWallet()): Promise<Token> {
  const contractAddress = chain.network.contracts.agentRegistry as Address;
  const { logs } = await chain.transact(
    contractAddress,
    encodeFunctionData({ abi: registryAbi, functionName: "register" }),
    holder,
  );
  const [registered] = parseEventLogs({ abi: registryAbi, logs });
  if (!registered) throw new Error("The registry minted nothing.");
  const { agentId } = registered.args;
  return {
    holder,
    claim: { contractAddress, agentId: String(agentId), network: chain.network.name },
    transfer: (to = newAddress(), from = holder) =>
      chain.transact(
        contractAddress,
        encodeFunctionData({
          abi: registryAbi,
          functionName: "transferFrom",
          args: [from.address, to, agentId],
        }),
        from,
      ),
  };
}

export async function signChallenge(
  account: Account,
  claim: object,
  signer: Payer,
): Promise<{ message: string; signature: string }> {
  const { message } = succeeded(
    await account.call<{ message: string }>("POST", "/agent-keys/challenge", claim),
  );
  return { message, signature: await signer.sign({ hash: hashMessage(message) }) };
}

/** Gives the token's agent a key that spends from `key`. */
export async function linkAgent(
  url: string,
  key: MeteredKey,
  { claim, holder }: Token,
  settings: object = {},
): Promise<Agent> {
  const body = { ...(await signChallenge(key.owner, claim, holder)), meteredKeyId: key.id, ...settings };
  const { id, key: secret } = succeeded(
    await key.owner.call<{ id: string; key: string }>("POST", "/agent-keys", body),
  );
  const headers = { "x-service-key": secret, "x-agent-id": claim.agentId };
  const path = `/agent-keys/${id}`;
  return {
    id,
    secret,
    path,
    headers,
    call: (target, call = {}, through = url) =>
      send(proxyUrl(through, target), { ...call, headers: { ...headers, ...call.headers } }),
    view: async () => succeeded(await key.owner.call<AgentKeyView>("GET", path)),
  };
}
