import {
  createWalletClient,
  hexToBigInt,
  http,
  numberToHex,
  type Chain,
  type EIP1193Provider,
  type Hex,
  type RpcTransactionRequest,
  type TypedDataDefinition,
} from "viem";
import { privateKeyToAccount, type PrivateKeyAccount } from "viem/accounts";

const CONNECTED_KEY = "meterlock.demo-wallet";

type Listener = (value: unknown) => void;
type Request = { method: string; params?: unknown[] };

/** An EIP-1193 wallet over the local mode's demo key. It signs whatever it is asked to, with no prompt. */
export function createDemoProvider(
  chains: readonly [Chain, ...Chain[]],
  loadKey: () => Promise<Hex>,
): EIP1193Provider {
  const chainListeners = new Set<Listener>();
  let chain = chains[0];
  let loaded: PrivateKeyAccount | undefined;

  async function account(): Promise<PrivateKeyAccount> {
    loaded ??= privateKeyToAccount(await loadKey());
    return loaded;
  }

  function switchChain(chainId: Hex): null {
    const wanted = chains.find(({ id }) => id === Number(chainId));
    if (!wanted)
      throw Object.assign(new Error("The demo wallet knows the local chains only."), { code: 4902 });
    chain = wanted;
    for (const listener of chainListeners) listener(chainId);
    return null;
  }

  async function sendTransaction({ to, data, value, gas }: RpcTransactionRequest): Promise<Hex> {
    const client = createWalletClient({ account: await account(), chain, transport: http() });
    return client.sendTransaction({
      to,
      data,
      value: value && hexToBigInt(value),
      gas: gas && hexToBigInt(gas),
    });
  }

  async function request({ method, params = [] }: Request): Promise<unknown> {
    switch (method) {
      case "eth_requestAccounts":
        localStorage.setItem(CONNECTED_KEY, "connected");
        return [(await account()).address];
      case "eth_accounts":
        return localStorage.getItem(CONNECTED_KEY) ? [(await account()).address] : [];
      case "wallet_requestPermissions":
        return [];
      case "wallet_revokePermissions":
        return localStorage.removeItem(CONNECTED_KEY);
      case "eth_chainId":
        return numberToHex(chain.id);
      case "wallet_switchEthereumChain":
        return switchChain((params[0] as { chainId: Hex }).chainId);
      case "personal_sign":
        return (await account()).signMessage({ message: { raw: params[0] as Hex } });
      case "eth_signTypedData_v4":
        return (await account()).signTypedData(JSON.parse(params[1] as string) as TypedDataDefinition);
      case "eth_sendTransaction":
        return sendTransaction(params[0] as RpcTransactionRequest);
      default:
        return http()({ chain }).request({ method, params });
    }
  }

  return {
    request,
    on: (event: string, listener: Listener) => event === "chainChanged" && chainListeners.add(listener),
    removeListener: (_event: string, listener: Listener) => chainListeners.delete(listener),
  } as unknown as EIP1193Provider;
}
