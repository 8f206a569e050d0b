import { expect } from "@playwright/test";
import { createWalletClient, custom, defineChain, verifyTypedData, type EIP1193Provider } from "viem";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { createDemoProvider } from "@/components/wallet/demo-provider";
import { test } from "./fixtures";

test("the demo wallet signs typed data and sends transactions, as an installed one does", async ({
  page,
  request,
  wallet,
  chain: local,
}) => {
  const chain = defineChain({
    id: local.chainId,
    name: "Local",
    nativeCurrency: { name: "Ether", symbol: "ETH", decimals: 18 },
    rpcUrls: { default: { http: [local.rpcUrl] } },
  });
  const demoKey = generatePrivateKey();
  await page.goto("/");
  const installed = {
    request: (call: object) =>
      page.evaluate(
        (forwarded) =>
          new Promise((resolve) => {
            addEventListener(
              "eip6963:announceProvider",
              (event) => resolve((event as CustomEvent).detail.provider.request(forwarded)),
              { once: true },
            );
            dispatchEvent(new Event("eip6963:requestProvider"));
          }),
        call,
      ),
  } as EIP1193Provider;

  for (const [account, provider] of [
    [privateKeyToAddress(demoKey), createDemoProvider([chain], async () => demoKey)],
    [wallet.account.address, installed],
  ] as const) {
    const client = createWalletClient({ account, chain, transport: custom(provider) });
    const typedData = {
      domain: { name: "Test", chainId: chain.id },
      types: { Pay: [{ name: "value", type: "uint256" }] },
      primaryType: "Pay",
      message: { value: 2n ** 200n + 1n },
    } as const;
    const signature = await client.signTypedData(typedData);
    expect(await verifyTypedData({ ...typedData, address: account, signature })).toBe(true);

    await expect(
      await request.post("/v1/faucet", {
        data: { network: `eip155:${chain.id}`, address: account, amount: "1" },
      }),
    ).toBeOK();
    const to = privateKeyToAddress(generatePrivateKey());
    await client.sendTransaction({ to, value: 7n });
    await expect.poll(() => local.client.getBalance({ address: to })).toBe(7n);
  }
});
