import { setTimeout as sleep } from "node:timers/promises";
import {
  type Address,
  type Hex,
  type LocalAccount,
  type PublicClient,
  type TransactionReceipt,
  createPublicClient,
  encodeFunctionData,
  http,
  parseAbi,
  parseEther,
  toHex,
} from "viem";
import type { NetworkConfig } from "@/lib/core/config/config";
import { type SignedAuthorization, newAddress, newWallet } from "./payer";
import { send, succeeded } from "./send";

export const usdcAbi = parseAbi([
  "function balanceOf(address) view returns (uint256)",
  "function authorizationState(address, bytes32) view returns (bool)",
  "function transfer(address, uint256) returns (bool)",
  "function transferWithAuthorization(address, address, uint256, uint256, uint256, bytes32, bytes)",
  "function cancelAuthorization(address, bytes32, uint8, bytes32, bytes32)",
  "event Transfer(address indexed from, address indexed to, uint256 value)",
]);

/** One local chain, read and written directly: what it shows does not depend on Meterlock's word. */
export class Chain {
  readonly client: PublicClient;
  readonly usdc: Address;

  constructor(
    readonly network: NetworkConfig,
    private readonly instanceUrl: string,
  ) {
    this.client = createPublicClient({ transport: http(network.rpcUrl), cacheTime: 0, pollingInterval: 100 });
    this.usdc = network.tokens[0].address;
  }

  /** Calls any RPC method, anvil's own included. */
  rpc<Result>(method: string, ...params: unknown[]): Promise<Result> {
    return this.client.request({ method, params } as never) as Promise<Result>;
  }

  balanceOf(address: Address): Promise<bigint> {
    return this.client.readContract({
      address: this.usdc,
      abi: usdcAbi,
      functionName: "balanceOf",
      args: [address],
    });
  }

  isUsed({ authorization }: SignedAuthorization): Promise<boolean> {
    const args = [authorization.from, authorization.nonce] as const;
    return this.client.readContract({
      address: this.usdc,
      abi: usdcAbi,
      functionName: "authorizationState",
      args,
    });
  }

  async fund(address: Address, usd: string): Promise<void> {
    const json = { network: this.network.id, address, amount: usd };
    succeeded(await send(`${this.instanceUrl}/v1/faucet`, { json }));
  }

  async newPayer(usd = "1"): Promise<ReturnType<typeof newWallet>> {
    const wallet = newWallet();
    await this.fund(wallet.address, usd);
    return wallet;
  }

  /** Lets blocks pass, so that a transaction that should never have been sent would show. */
  async passBlocks(count = 4n): Promise<void> {
    const target = (await this.client.getBlockNumber()) + count;
    while ((await this.client.getBlockNumber()) < target) await sleep(100);
  }

  /** Sends a transaction from an account that Meterlock does not run, and waits for it to succeed. */
  async transact(to: Address, data: Hex, sender: LocalAccount = newWallet()): Promise<TransactionReceipt> {
    await this.rpc("anvil_setBalance", sender.address, toHex(parseEther("1")));
    const serializedTransaction = await sender.signTransaction({
      chainId: this.network.chainId,
      nonce: await this.client.getTransactionCount(sender),
      gas: 2_000_000n,
      maxFeePerGas: 100_000_000_000n,
      // Outbids the relayer, so that it goes first in a block that they share.
      maxPriorityFeePerGas: 50_000_000_000n,
      to,
      data,
    });
    const hash = await this.client.sendRawTransaction({ serializedTransaction });
    const receipt = await this.client.waitForTransactionReceipt({ hash, checkReplacement: false });
    if (receipt.status !== "success") throw new Error(`Transaction ${hash} reverted`);
    return receipt;
  }

  /** Uses an authorization without any facilitator. */
  submit({ authorization: a, signature }: SignedAuthorization): Promise<TransactionReceipt> {
    const args = [
      a.from,
      a.to,
      BigInt(a.value),
      BigInt(a.validAfter),
      BigInt(a.validBefore),
      a.nonce,
      signature,
    ] as const;
    return this.transact(
      this.usdc,
      encodeFunctionData({ abi: usdcAbi, functionName: "transferWithAuthorization", args }),
    );
  }

  /** Moves all of a wallet's USDC elsewhere. */
  async emptyWallet(wallet: LocalAccount): Promise<TransactionReceipt> {
    const args = [newAddress(), await this.balanceOf(wallet.address)] as const;
    return this.transact(
      this.usdc,
      encodeFunctionData({ abi: usdcAbi, functionName: "transfer", args }),
      wallet,
    );
  }

  async whilePaused<Result>(work: () => Promise<Result>): Promise<Result> {
    await this.rpc("evm_setIntervalMining", 0);
    try {
      return await work();
    } finally {
      // anvil takes whole seconds here, so blocks come more slowly afterwards.
      await this.rpc("evm_setIntervalMining", 1);
    }
  }
}
