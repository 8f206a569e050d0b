import { setTimeout as sleep } from "node:timers/promises";
import {
  type Abi,
  type Address,
  type Hex,
  type LocalAccount,
  type PublicClient,
  type TransactionReceipt,
  encodeDeployData,
  encodeFunctionData,
  getAddress,
  parseEther,
  parseEventLogs,
  parseGwei,
  toHex,
} from "viem";
import { newWallet } from "./payer";

export type Compiled = { abi: Abi; bytecode: Hex };
export type SendOptions = { value?: bigint; gas?: bigint };

/** Below the senders' floor, so that a quoted price is the price paid. */
export const GAS_PRICE = parseGwei("2");

/** A funded wallet on a local chain. It sends one transaction at a time. */
export class User {
  readonly address: Address;

  private constructor(
    readonly client: PublicClient,
    private readonly account: LocalAccount,
  ) {
    this.address = account.address;
  }

  static async create(client: PublicClient): Promise<User> {
    const user = new User(client, newWallet());
    await client.request({
      method: "anvil_setBalance",
      params: [user.address, toHex(parseEther("1000"))],
    } as never);
    return user;
  }

  async deploy({ abi, bytecode }: Compiled, ...args: unknown[]): Promise<Contract> {
    const { status, contractAddress } = await this.mine(
      undefined,
      encodeDeployData({ abi, bytecode, args }),
      { gas: 10_000_000n },
    );
    if (status !== "success" || !contractAddress) throw new Error("The deployment reverted.");
    return new Contract(getAddress(contractAddress), abi, this);
  }

  async mine(
    to: Address | undefined,
    data: Hex,
    { value, gas = 4_000_000n }: SendOptions,
  ): Promise<TransactionReceipt> {
    const [chainId, nonce] = await Promise.all([
      this.client.getChainId(),
      this.client.getTransactionCount(this),
    ]);
    const serializedTransaction = await this.account.signTransaction({
      chainId,
      nonce,
      gasPrice: GAS_PRICE,
      gas,
      to,
      data,
      value,
    });
    const hash = await this.client.sendRawTransaction({ serializedTransaction });
    for (let tries = 0; tries < 3000; tries++) {
      const receipt = await this.client.getTransactionReceipt({ hash }).catch(() => undefined);
      if (receipt) return receipt;
      await sleep(20);
    }
    throw new Error(`Transaction ${hash} was not mined.`);
  }
}

/** A deployed contract, as one user sees it. */
export class Contract {
  constructor(
    readonly address: Address,
    readonly abi: Abi,
    readonly user: User,
  ) {}

  as(user: User): Contract {
    return new Contract(this.address, this.abi, user);
  }

  read<Result = bigint>(functionName: string, ...args: unknown[]): Promise<Result> {
    const { address, abi } = this;
    return this.user.client.readContract({ address, abi, functionName, args }) as Promise<Result>;
  }

  encode(functionName: string, ...args: unknown[]): Hex {
    return encodeFunctionData({ abi: this.abi, functionName, args });
  }

  /** If the transaction reverts, this throws with the name of the contract's error. */
  async send(
    functionName: string,
    args: unknown[] = [],
    options: SendOptions = {},
  ): Promise<TransactionReceipt> {
    const { address, abi, user } = this;
    const receipt = await user.mine(address, this.encode(functionName, ...args), options);
    if (receipt.status === "success") return receipt;
    await user.client.simulateContract({
      address,
      abi,
      functionName,
      args,
      account: user.address,
      ...options,
    });
    throw new Error(`${functionName} reverted in ${receipt.transactionHash}.`);
  }

  /** The arguments of each such event that this contract emitted. */
  events<Args = Record<string, bigint>>({ logs }: TransactionReceipt, eventName: string): Args[] {
    const own = logs.filter(({ address }) => getAddress(address) === getAddress(this.address));
    return parseEventLogs({ abi: this.abi, logs: own, eventName }).map(({ args }) => args as Args);
  }

  balance(): Promise<bigint> {
    return this.user.client.getBalance(this);
  }
}
