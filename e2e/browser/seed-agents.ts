import { expect, type APIRequestContext } from "@playwright/test";
import { createWalletClient, erc721Abi, http, parseEventLogs, publicActions, type LocalAccount } from "viem";
import { generatePrivateKey, privateKeyToAccount, privateKeyToAddress } from "viem/accounts";
import type { AgentKeyView } from "@/lib/features/agents/views";
import type { DemoView } from "@/lib/features/demo/views";
import type { NetworkView } from "@/lib/features/instance/views";
import { agentRegistryAbi } from "@/lib/protocol/erc8004";
import type { Api } from "./fixtures";

export type AgentSecret = { key: string; agentId: string };

/** The first local chain's identity registry, used by `account` from outside the browser. */
export async function registryAs(api: Api, account: LocalAccount) {
  const { networks } = await api<{ networks: NetworkView[] }>("GET", "/v1/networks");
  const { id, rpcUrl, contracts } = networks[0]!;
  const client = createWalletClient({ account, transport: http(rpcUrl!), pollingInterval: 200 }).extend(
    publicActions,
  );
  const contract = { chain: null, address: contracts.agentRegistry!, abi: agentRegistryAbi };
  return {
    token: { network: id, contractAddress: contract.address },
    async mint(uri = "data:,"): Promise<string> {
      await api("POST", "/v1/faucet", { network: id, address: account.address, amount: "1" });
      const hash = await client.writeContract({ ...contract, functionName: "register", args: [uri] });
      const { logs } = await client.waitForTransactionReceipt({ hash });
      return String(
        parseEventLogs({ abi: agentRegistryAbi, eventName: "Registered", logs })[0]!.args.agentId,
      );
    },
    async giveAway(agentId: string): Promise<void> {
      const args = [account.address, privateKeyToAddress(generatePrivateKey()), BigInt(agentId)] as const;
      const hash = await client.writeContract({
        ...contract,
        abi: erc721Abi,
        functionName: "transferFrom",
        args,
      });
      expect((await client.waitForTransactionReceipt({ hash })).status).toBe("success");
    },
    uriOf: (agentId: string) =>
      client.readContract({ ...contract, functionName: "tokenURI", args: [BigInt(agentId)] }),
    owned: () =>
      client.readContract({
        ...contract,
        abi: erc721Abi,
        functionName: "balanceOf",
        args: [account.address],
      }),
  };
}

/** An agent with no browser, which has just asked for a key. */
export async function askForKey(request: APIRequestContext, claims: object = {}) {
  const signer = privateKeyToAccount(generatePrivateKey());
  const asked = await request.post("/agent-keys/consent/initiate", {
    data: { agentPubKey: signer.address, ...claims },
  });
  await expect(asked).toBeOK();
  const { consentToken, authorizeUrl } = (await asked.json()) as {
    consentToken: string;
    authorizeUrl: string;
  };
  const poll = async () => (await request.get(`/agent-keys/consent/status/${consentToken}`)).json();
  return {
    address: signer.address,
    consentToken,
    authorizeUrl,
    poll,
    async retrieve(): Promise<AgentSecret> {
      const signature = await signer.signMessage({ message: (await poll()).retrieveNonce });
      const answer = await request.post("/agent-keys/consent/retrieve", {
        data: { consentToken, signature },
      });
      await expect(answer).toBeOK();
      return answer.json();
    },
  };
}

export async function approvedAgent(
  api: Api,
  request: APIRequestContext,
  fields: object,
): Promise<AgentKeyView & AgentSecret> {
  const { consentToken, retrieve } = await askForKey(request);
  const { agentKey } = await api<{ agentKey: AgentKeyView }>("POST", "/agent-keys/consent/approve", {
    consentToken,
    ...fields,
  });
  return { ...agentKey, ...(await retrieve()) };
}

/** Pays for the demo API. Resolves to `paid`, or to the status and code of the refusal. */
export async function payAsAgent(request: APIRequestContext, { key, agentId }: AgentSecret): Promise<string> {
  const { meteredUrl } = (await (await request.get("/v1/demo")).json()) as DemoView;
  const answer = await request.get(meteredUrl, { headers: { "x-service-key": key, "x-agent-id": agentId } });
  return answer.ok() ? "paid" : `${answer.status()} ${answer.headers()["x-meterlock-error"]}`;
}
