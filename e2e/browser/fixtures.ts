import { test as base, expect, type Locator, type Page } from "@playwright/test";
import { createPublicClient, erc20Abi, http, type Address, type PublicClient } from "viem";
import type { NetworkView } from "@/lib/features/instance/views";
import { watchPolicy } from "./watch-policy";
import { TestWallet } from "./wallet";

type Chain = {
  chainId: number;
  rpcUrl: string;
  client: PublicClient;
  usdcOf: (address: string) => Promise<bigint>;
};

/** Calls the HTTP API as the account that the page is signed in as, and expects success. */
export type Api = <Answer>(method: string, path: string, data?: object) => Promise<Answer>;

type Fixtures = {
  /** What the Content-Security-Policy has refused, in any tab. A test fails unless this is empty at its end. */
  violations: string[];
  /** The first local chain, read directly. */
  chain: Chain;
  /** A wallet in the browser, with an account that Meterlock has never seen. */
  wallet: TestWallet;
  /** Signs in with `wallet`. */
  api: Api;
};

export const test = base.extend<Fixtures>({
  baseURL: process.env.BROWSER_TEST_URL,

  violations: [
    async ({ context }, provide) => {
      const violations = await watchPolicy(context);
      await provide(violations);
      expect(violations).toEqual([]);
    },
    { auto: true },
  ],

  /** Every test also checks that no script throws and that the page calls no other host. */
  page: async ({ page }, provide) => {
    const problems: string[] = [];
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("request", (request) => {
      const { hostname } = new URL(request.url());
      if (!["localhost", "127.0.0.1", ""].includes(hostname)) problems.push(`Called ${request.url()}`);
    });
    await provide(page);
    expect(problems).toEqual([]);
  },

  chain: async ({ request }, provide) => {
    const { networks } = await (await request.get("/v1/networks")).json();
    const { chainId, rpcUrl, tokens } = networks[0] as NetworkView & { rpcUrl: string };
    const client = createPublicClient({ transport: http(rpcUrl), cacheTime: 0 });
    const usdcOf = (address: string) =>
      client.readContract({
        address: tokens[0]!.address,
        abi: erc20Abi,
        functionName: "balanceOf",
        args: [address as Address],
      });
    await provide({ chainId, rpcUrl, client, usdcOf });
  },

  wallet: async ({ page, chain }, provide) => {
    const wallet = new TestWallet(page, chain);
    await wallet.install();
    await provide(wallet);
  },

  api: async ({ page, request, wallet }, provide) => {
    await page.goto("/dashboard");
    await chooseWallet(page);
    await expect(accountButton(page, wallet.account.address)).toBeVisible();
    const token = await page.evaluate(() => JSON.parse(localStorage.getItem("meterlock.session")!).token);
    await provide(async (method, path, data) => {
      const response = await request.fetch(path, {
        method,
        data,
        headers: { authorization: `Bearer ${token}` },
      });
      await expect(response).toBeOK();
      return response.json();
    });
  },
});

export function short(address: string): string {
  return `${address.slice(0, 6)}…${address.slice(-4)}`;
}

export function button(within: Page | Locator, name: string): Locator {
  return within.getByRole("button", { name, exact: true });
}

export function chooseWallet(page: Page): Promise<void> {
  return page.getByRole("button", { name: "Test Wallet" }).click();
}

export function accountButton(page: Page, address: string): Locator {
  return button(page, `Account ${short(address)}`);
}

/** The text of a copyable line, such as a secret. */
export function codeLine(within: Page | Locator, label: string): Promise<string> {
  return within.getByRole("group", { name: label }).locator("code").innerText();
}
