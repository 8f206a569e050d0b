import type { Page } from "@playwright/test";
import {
  createWalletClient,
  defineChain,
  hexToBigInt,
  http,
  numberToHex,
  type Hex,
  type RpcTransactionRequest,
} from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { announceWallet } from "./announce-wallet";

const PROMPTS =
  /^(eth_requestAccounts|personal_sign|eth_signTypedData_v4|eth_sendTransaction|wallet_\w+Chain)$/;

function refusal(code: number, message: string): Error {
  return Object.assign(new Error(message), { code });
}

/** An EIP-6963 wallet with real keys. Like an extension, it keeps its state outside the page. */
export class TestWallet {
  account = privateKeyToAccount(generatePrivateKey());
  chainId: number;
  /** What its user does with the next prompts, by method. Anything else is approved. */
  readonly answers = new Map<string, "reject" | "ignore">();
  /** The methods that have prompted so far. */
  readonly prompts: string[] = [];
  /** RPC URLs by chain id. */
  readonly chains = new Map<number, string>();
  private connected = false;

  constructor(
    private readonly page: Page,
    chain: { chainId: number; rpcUrl: string },
  ) {
    this.chainId = chain.chainId;
    this.chains.set(chain.chainId, chain.rpcUrl);
  }

  async install(): Promise<void> {
    await this.page.exposeFunction("askTestWallet", (method: string, params: unknown[]) =>
      this.request(method, params).then(
        (result) => ({ result }),
        ({ code, message }) => ({ error: { code, message } }),
      ),
    );
    await this.page.addInitScript(announceWallet);
  }

  async switchAccount(account = privateKeyToAccount(generatePrivateKey())): Promise<void> {
    this.account = account;
    await this.emit("accountsChanged", [this.account.address]);
  }

  /** Forgets the site, from its next load on. */
  disconnect(): void {
    this.connected = false;
  }

  async switchChain(chainId: number): Promise<null> {
    this.chainId = chainId;
    await this.emit("chainChanged", numberToHex(chainId));
    return null;
  }

  private async emit(event: string, value: unknown): Promise<void> {
    await this.page.evaluate((detail) => dispatchEvent(new CustomEvent("test-wallet", { detail })), {
      event,
      value,
    });
  }

  private async prompt(method: string): Promise<void> {
    this.prompts.push(method);
    const answer = this.answers.get(method);
    this.answers.delete(method);
    if (answer === "reject") throw refusal(4001, "User rejected the request.");
    if (answer === "ignore") await new Promise(() => {});
  }

  private async request(method: string, params: unknown[]): Promise<unknown> {
    if (PROMPTS.test(method)) await this.prompt(method);
    const chain = params[0] as { chainId: Hex; rpcUrls: [string] };
    switch (method) {
      case "eth_requestAccounts":
        this.connected = true;
        return [this.account.address];
      case "eth_accounts":
        return this.connected ? [this.account.address] : [];
      case "wallet_revokePermissions":
        this.connected = false;
        return null;
      case "eth_chainId":
        return numberToHex(this.chainId);
      case "wallet_addEthereumChain":
        this.chains.set(Number(chain.chainId), chain.rpcUrls[0]);
        return this.switchChain(Number(chain.chainId));
      case "wallet_switchEthereumChain":
        if (!this.chains.has(Number(chain.chainId))) throw refusal(4902, "Unrecognized chain ID.");
        return this.switchChain(Number(chain.chainId));
      case "personal_sign":
        return this.account.signMessage({ message: { raw: params[0] as Hex } });
      case "eth_signTypedData_v4":
        return this.account.signTypedData(JSON.parse(params[1] as string));
      case "eth_sendTransaction": {
        const { to, data, value, gas } = params[0] as RpcTransactionRequest;
        return this.client().sendTransaction({
          to,
          data,
          value: value && hexToBigInt(value),
          gas: gas && hexToBigInt(gas),
        });
      }
      default:
        if (method.startsWith("wallet_")) throw refusal(4200, `${method} is not supported.`);
        return this.client().request({ method, params } as never);
    }
  }

  private client() {
    const rpcUrl = this.chains.get(this.chainId);
    if (!rpcUrl) throw refusal(4901, `Not connected to chain ${this.chainId}.`);
    const nativeCurrency = { name: "Ether", symbol: "ETH", decimals: 18 };
    const chain = defineChain({
      id: this.chainId,
      name: "Test",
      nativeCurrency,
      rpcUrls: { default: { http: [rpcUrl] } },
    });
    return createWalletClient({ account: this.account, chain, transport: http() });
  }
}
