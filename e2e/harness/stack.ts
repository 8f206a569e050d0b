import { basename } from "node:path";
import pg from "pg";
import type { Hex } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { afterAll, beforeAll, beforeEach, expect, vi } from "vitest";
import type { NetworkConfig } from "@/lib/core/config/config";
import { type Account, signIn } from "./account";
import { Chain } from "./chain";
import { startInstance } from "./instance";
import { type Listing, listApi } from "./listing";
import { LOCAL_ONLY } from "./local-only";
import { type MeteredKey, createKey } from "./metered-key";
import { type Script, closeOrigins } from "./origin";
import { OutsideChain } from "./production";
import { startProductionInstance } from "./production-instance";
import { succeeded } from "./send";

/** With METERLOCK_TEST_MODE=production, each stack is two servers and two workers in production mode. */
export const IN_PRODUCTION = process.env.METERLOCK_TEST_MODE === "production";

type Instance = Awaited<ReturnType<typeof startInstance>>;
type Options = { replica?: boolean; env?: Record<string, string> };

/** The instance that one test file shares, with shortcuts to its chains and to common set-up. */
export class Stack {
  instance!: Instance;
  url!: string;
  /** The second replica, when the file asked for one. */
  replicaUrl!: string;
  base!: Chain;
  fuji!: Chain;
  /** What the facilitator asks of a seller in production. The local mode asks for nothing. */
  serviceKey: string | undefined;

  get sellerHeaders(): Record<string, string> {
    return this.serviceKey ? { authorization: `Bearer ${this.serviceKey}` } : {};
  }

  /** The facilitator, as the upstream middleware of both versions takes it. */
  get facilitator() {
    const headers = this.sellerHeaders;
    return {
      url: `${this.url}/facilitator`,
      createAuthHeaders: async () => ({ verify: headers, settle: headers, supported: headers }),
    };
  }

  /** Spreads the `index`th of many requests over both replicas. */
  spread(url: string, index: number): string {
    return index % 2 === 0 ? url : this.replicaUrl + url.slice(new URL(url).origin.length);
  }

  listApi(script?: Script, fields?: object): Promise<Listing> {
    return listApi(this.url, this.base, script, fields);
  }

  async fundedKey(limits?: object, usd = "1", owner?: Account): Promise<MeteredKey> {
    const key = await createKey(this.url, limits, owner);
    await this.base.fund(key.address, usd);
    return key;
  }

  signInAsAdmin(): Promise<Account> {
    return signIn(this.url, privateKeyToAccount(this.instance.config.local?.demoKey as Hex));
  }

  /** For what no route does, such as letting a deadline pass. */
  async sql(text: string, ...values: unknown[]): Promise<pg.QueryResultRow[]> {
    const client = new pg.Client(this.instance.config.databaseUrl);
    await client.connect();
    try {
      return (await client.query(text, values)).rows;
    } finally {
      await client.end();
    }
  }

  async expectAuditToPass(): Promise<void> {
    const { ok, output } = await this.instance.audit();
    expect(ok, output).toBe(true);
  }
}

export function useStack({ replica, env }: Options = {}): Stack {
  const stack = new Stack();
  beforeAll(async () => {
    stack.instance = await (IN_PRODUCTION ? startProductionInstance : startInstance)({ env });
    stack.url = stack.instance.url;
    const [base, fuji] = stack.instance.config.networks as [NetworkConfig, NetworkConfig];
    [stack.base, stack.fuji] = [base, fuji].map(
      (network) => new (IN_PRODUCTION ? OutsideChain : Chain)(network, stack.url),
    );
    if (IN_PRODUCTION)
      stack.serviceKey = succeeded(await (await signIn(stack.url)).call("POST", "/v1/service-keys", {})).key;
    if (replica) stack.replicaUrl = (await stack.instance.startReplica()).url;
  });
  beforeEach(({ task, skip }) => {
    const reason = IN_PRODUCTION && LOCAL_ONLY[basename(task.file.name)]?.[task.name];
    if (reason) skip(reason);
  });
  afterAll(async () => {
    await closeOrigins();
    await stack.instance?.stop();
  });
  return stack;
}

/** Retries `check` until it stops throwing: for what follows an answer, such as a hold's capture. */
export function eventually<Result>(check: () => Result | Promise<Result>): Promise<Result> {
  return vi.waitFor(check, { timeout: 40_000, interval: 150 });
}
