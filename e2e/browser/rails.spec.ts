import { expect, type Page } from "@playwright/test";
import { base58 } from "@scure/base";
import { address, createKeyPairSignerFromBytes, createSolanaRpc, generateKeyPairSigner } from "@solana/kit";
import { Keypair } from "@stellar/stellar-sdk";
import { TOTP } from "otpauth";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import type { TotpSetupView } from "@/lib/features/account/views";
import type { AnyNetworkView } from "@/lib/features/instance/views";
import type { ApiView } from "@/lib/features/paywall/views";
import { tokenAccountOf } from "@/lib/protocol/solana/token-account";
import { TOKEN_PROGRAM } from "@/lib/protocol/solana/networks";
import { closeOrigins, gate, GOODS, startOrigin } from "../harness/origin";
import { checkPage } from "./check-page";
import { button, codeLine, short, test as base } from "./fixtures";
import { listApi, payForWeather, type Key } from "./seed";
import { TestSolanaWallet } from "./solana-wallet";

type Rails = {
  solana: AnyNetworkView;
  stellar: AnyNetworkView;
  usdcOnSolana: (owner: string) => Promise<bigint>;
};

const test = base.extend<{ rails: Rails; solanaWallet: TestSolanaWallet }>({
  rails: async ({ api }, provide) => {
    const { networks } = await api<{ networks: AnyNetworkView[] }>("GET", "/v1/networks");
    const solana = networks.find(({ family }) => family === "solana")!;
    await provide({
      solana,
      stellar: networks.find(({ family }) => family === "stellar")!,
      async usdcOnSolana(owner) {
        const account = address(tokenAccountOf(owner, solana.tokens[0]!.address, TOKEN_PROGRAM));
        const rpc = createSolanaRpc(solana.rpcUrl!);
        const { value } = await rpc.getAccountInfo(account, { encoding: "base64" }).send();
        return value ? Buffer.from(value.data[0], "base64").readBigUInt64LE(64) : 0n;
      },
    });
    await closeOrigins();
  },
  solanaWallet: async ({ page }, provide) => provide(await TestSolanaWallet.install(page)),
});

const alert = (page: Page) => page.getByRole("main").getByRole("alert");
const content = (page: Page) => page.getByRole("group", { name: "The API’s answer" });
const terms = (page: Page) => page.getByRole("group", { name: "Terms" });
const receipt = (page: Page) => page.getByRole("group", { name: "Receipt" });
const newSolanaAddress = async (): Promise<string> => (await generateKeyPairSigner()).address;

test("a key takes deposits, pays, withdraws and exports on Solana and Stellar", async ({
  page,
  api,
  wallet,
  rails,
}) => {
  test.slow();
  const { solana, stellar } = rails;
  const key = await api<Key>("POST", "/metered/register", { label: "Crawler" });
  const [onSolana, onStellar] = [key.wallets.solana!.address, key.wallets.stellar!.address];
  const dialog = page.getByRole("dialog");
  const balances = page.getByRole("list", { name: "Balances" });
  const outsider = Keypair.random().publicKey();
  await page.goto(`/dashboard/keys/${key.id}`);
  await expect(page.getByRole("main")).toContainText(
    `Solana wallet${short(onSolana)}Stellar wallet${short(onStellar)}`,
  );
  await expect(balances).toContainText(/Stellar.*simulator/i);

  await test.step("deposit", async () => {
    await button(page, "Deposit").click();
    await dialog.getByLabel("Token").selectOption(`USDC on ${stellar.label}`);
    expect(await codeLine(dialog, "Deposit address")).toBe(onStellar);
    await checkPage(page, "a deposit on Stellar");
    await dialog.getByLabel("Token").selectOption(`USDC on ${solana.label}`);
    await expect(dialog).toContainText(onSolana);
    const code = dialog.getByRole("img", { name: "QR code of the deposit" });
    const before = await code.innerHTML();
    await dialog.getByLabel("Amount").fill("2,5");
    expect(await code.innerHTML()).not.toBe(before);
    await checkPage(page, "a deposit on Solana");
    await button(dialog, `Add $10 of test USDC on ${solana.label}`).click();
    await expect.poll(() => rails.usdcOnSolana(onSolana)).toBe(10_000_000n);
    await button(dialog, "Done").click();
    await button(page, `Add $10 of test USDC on ${stellar.label}`).click();
    await expect(page.getByText("Total balance $20.00")).toBeVisible();
  });

  await test.step("pay", async () => {
    await payForWeather(await listApi(api, { network: stellar.id, merchantWallet: outsider }), key);
    await expect(balances).toContainText(`USDC on ${stellar.label}$9.99`);
    await checkPage(page, "a key with three wallets");
  });

  await test.step("withdraw, after addresses of the wrong family", async () => {
    const recipient = await newSolanaAddress();
    const field = dialog.getByLabel("Recipient");
    await button(page, "Withdraw").click();
    await expect(field).toHaveValue("");
    await field.fill(wallet.account.address);
    await button(dialog, "Review").click();
    await expect(field).toHaveAccessibleDescription(/^This is an EVM address.*Solana/);
    await checkPage(page, "an address of the wrong family");
    await field.fill(recipient);
    await dialog.getByLabel("Token").selectOption({ index: 0 });
    await expect(field).toHaveAccessibleDescription(/^This is a Solana address.*EVM/);
    await dialog.getByLabel("Token").selectOption(`USDC on ${solana.label} ($10.00)`);
    await dialog.getByLabel("Amount").fill("2,5");
    await button(dialog, "Review").click();
    await button(dialog, "Withdraw").click();
    await expect(dialog).toContainText("Sent $2.50");
    expect(await rails.usdcOnSolana(recipient)).toBe(2_500_000n);
    await button(dialog, "Done").click();

    await button(page, "Withdraw").click();
    await dialog.getByLabel("Token").selectOption(`USDC on ${stellar.label} ($9.99)`);
    await field.fill(outsider);
    await button(dialog, "Review").click();
    await button(dialog, "Withdraw").click();
    await expect(dialog).toContainText("Sent $9.99");
    await button(dialog, "Done").click();
    await expect(page.getByText("Total balance $7.50")).toBeVisible();
  });

  await test.step("export", async () => {
    const totp = new TOTP({ secret: (await api<TotpSetupView>("POST", "/v1/totp/setup")).secret });
    await api("POST", "/v1/totp/confirm", { code: totp.generate() });
    await button(page, "Export private key").click();
    await dialog.getByLabel("Code").fill(totp.generate({ timestamp: Date.now() + 30_000 }));
    await button(dialog, "Show private key").click();
    const secret = base58.decode(await codeLine(dialog, "Solana secret key"));
    expect((await createKeyPairSignerFromBytes(secret)).address).toBe(onSolana);
    expect(Keypair.fromSecret(await codeLine(dialog, "Stellar secret key")).publicKey()).toBe(onStellar);
    await checkPage(page, "three exported keys");
  });
});

test("a seller gives an address on each network, and finds a Solana sale by its signature", async ({
  page,
  api,
  wallet,
  rails,
}) => {
  const { solana, stellar } = rails;
  const [onSolana, onStellar] = [await newSolanaAddress(), Keypair.random().publicKey()];
  const [solanaField, stellarField] = [solana, stellar].map(({ label }) =>
    page.getByLabel(`Address on ${label}`),
  );

  await test.step("list", async () => {
    await page.goto("/dashboard/apis/new");
    await button(page, "Fill in the demo API").click();
    await expect(page.getByLabel("Name", { exact: true })).toHaveValue("Weather");
    await page.getByLabel("Name", { exact: true }).fill("Everywhere");
    await solanaField!.fill(onStellar);
    await stellarField!.fill(wallet.account.address);
    await button(page, "List API").click();
    await expect(solanaField!).toHaveAccessibleDescription(/^This is a Stellar address/);
    await expect(stellarField!).toHaveAccessibleDescription(/^This is an EVM address/);
    await checkPage(page, "addresses on other networks");
    await solanaField!.fill(onSolana);
    await stellarField!.fill(onStellar);
    await button(page, "List API").click();
    await expect(page.getByRole("main")).toContainText(`or ${short(onSolana)} on ${solana.label}`);
  });
  const apiId = new URL(page.url()).pathname.split("/").at(-1);

  await test.step("try it with the demo wallet", async () => {
    await page.getByRole("tab", { name: "Try it" }).click();
    await button(page, "Send").click();
    await page.getByLabel("Pay on").selectOption(solana.id);
    await page.getByRole("button", { name: "Demo wallet" }).click();
    await button(page, "Get $10 of test money").click();
    await button(page, "Pay $0.01").click();
    await expect(receipt(page)).toContainText(solana.label);
    expect(await rails.usdcOnSolana(onSolana)).toBe(10_000n);
  });

  await test.step("make Solana its first network, and settle before the origin runs", async () => {
    await page.getByRole("tab", { name: "Settings" }).click();
    await page.getByLabel("Network", { exact: true }).selectOption(solana.id);
    await expect(page.getByRole("textbox", { name: "Payout wallet" })).toHaveValue(onSolana);
    await page.getByLabel("Take payment").selectOption("before-idempotent");
    await page.getByLabel("Show in discovery").click();
    await button(page, "Save settings").click();
    await expect(page.getByText("Settings saved")).toBeVisible();
    expect(await api("GET", `/v1/apis/${apiId}`)).toMatchObject({
      network: solana.id,
      merchantWallet: onSolana,
      merchantWallets: { "eip155:84532": wallet.account.address, [stellar.id]: onStellar },
      settle: "before-idempotent",
    });
    await checkPage(page, "settings with three networks");
    await page.goto("/catalog?q=Everywhere");
    await expect(page.getByRole("main")).toContainText(
      `on ${solana.label}, or on Base Sepolia or ${stellar.label}.`,
    );
    await checkPage(page, "the catalogue with three networks");
  });

  await test.step("activity", async () => {
    const { payments } = await api<{ payments: { transaction: string }[] }>(
      "GET",
      `/v1/apis/${apiId}/payments`,
    );
    const rows = page.getByRole("table", { name: "Activity" }).locator("tbody tr");
    await page.goto(`/dashboard/activity?q=${payments[0]!.transaction}&network=${solana.id}`);
    await expect(rows).toHaveText([/\$0\.01/]);
    await checkPage(page, "activity on Solana");
    await page.getByLabel("Network", { exact: true }).selectOption(stellar.label);
    await expect(rows).toHaveCount(0);
  });
});

test("a Solana wallet pays once, through a refusal, a switch, a reload and a wait", async ({
  page,
  api,
  rails,
  solanaWallet,
}) => {
  const slow = gate();
  const origin = await startOrigin((response) => slow.opened.then(() => response.end(GOODS)));
  const seller = await newSolanaAddress();
  const { url } = await listApi(api, { baseUrl: origin.url, merchantWallets: { [rails.solana.id]: seller } });
  const scripts: Promise<string>[] = [];
  page.on("response", (response) => {
    if (response.request().resourceType() === "script") scripts.push(response.text().catch(() => ""));
  });
  const hasKit = async () =>
    (await Promise.all(scripts)).some((text) => text.includes("ProgramDerivedAddress"));

  await page.goto(`${url}/weather`);
  await page.getByLabel("Pay on").selectOption(rails.solana.id);
  await expect(terms(page)).toContainText(`Recipient${short(seller)}`);
  await checkPage(page, "a choice of Solana wallets");
  expect(await hasKit()).toBe(false);

  await test.step("an empty wallet, a refusal and a switch", async () => {
    await page.getByRole("button", { name: "Test Solana" }).click();
    await expect(page.getByText(`has $0.00 in USDC on ${rails.solana.label}, and needs $0.01`)).toBeVisible();
    expect(await hasKit()).toBe(true);
    await button(page, "Get $10 of test money").click();
    await expect(page.getByText("$10.00 available")).toBeVisible();
    solanaWallet.answer = "reject";
    await button(page, "Pay $0.01").click();
    await expect(alert(page)).toContainText("You declined");
    await checkPage(page, "a refusal on Solana");
    solanaWallet.answer = "ignore";
    await button(page, "Pay $0.01").click();
    await expect.poll(() => solanaWallet.prompts).toBe(2);
    await solanaWallet.switchAccount();
    await expect(alert(page)).toContainText(`switched to ${short(solanaWallet.address)}`);
    await button(page, "Get $10 of test money").click();
  });

  await test.step("a reload at the origin, then a stand-in for a slow network's answer", async () => {
    await button(page, "Pay $0.01").click();
    await expect.poll(() => origin.requests.length).toBe(1);
    await page.route("**/relay/**", (route) =>
      route.request().isNavigationRequest()
        ? route.continue()
        : route.fulfill({ status: 503, headers: { "x-meterlock-error": "settlement_pending" } }),
    );
    await page.reload();
    await expect(page.getByText("has not confirmed the payment yet. Sending the same")).toBeVisible();
    await expect(button(page, "Pay $0.01")).toBeHidden();
    await page.unrouteAll();
    await expect.poll(() => origin.requests.length).toBe(2);
    slow.open();
  });

  await expect(content(page)).toHaveText(GOODS);
  await expect(receipt(page)).toContainText(short(solanaWallet.address));
  expect(solanaWallet.signatures).toBe(1);
  expect(await rails.usdcOnSolana(seller)).toBe(10_000n);
  expect(await rails.usdcOnSolana(solanaWallet.address)).toBe(9_990_000n);
  await checkPage(page, "goods bought on Solana");

  await test.step("the wallet is remembered, and a changed price keeps the network", async () => {
    await page.reload();
    await page.getByLabel("Pay on").selectOption(rails.solana.id);
    await api("PUT", `/v1/apis/${url.split("/").at(-1)}/pricing`, {
      endpoints: [{ method: "GET", path: "/weather", usdPrice: "0.02" }],
    });
    await button(page, "Pay $0.01").click();
    await expect(alert(page)).toContainText("The price changed from $0.01 to $0.02. You were not charged.");
    await expect(page.getByLabel("Pay on")).toHaveValue(rails.solana.id);
  });
});

test("the pay page crosses the bridge from Solana and to it", async ({
  page,
  api,
  wallet,
  chain,
  rails,
  solanaWallet,
}) => {
  const [onEvm, onSolana] = [privateKeyToAddress(generatePrivateKey()), await newSolanaAddress()];
  const buy = async ({ url }: ApiView, from: string, payer: string) => {
    await api("POST", "/v1/faucet", { network: from, address: payer, amount: "1" });
    await page.goto(`${url}/weather`);
    await page.getByLabel("Pay on").selectOption(from);
    if (from === rails.solana.id) await page.getByRole("button", { name: "Test Solana" }).click();
    await expect(terms(page)).toContainText("you trust the operator");
    await button(page, "Pay $0.0101").click();
    await expect(receipt(page)).toContainText(short(payer));
  };

  await buy(await listApi(api, { merchantWallet: onEvm }), rails.solana.id, solanaWallet.address);
  expect(await chain.usdcOf(onEvm)).toBe(10_000n);
  expect(await rails.usdcOnSolana(solanaWallet.address)).toBe(989_900n);

  const onlySolana = await listApi(api, { network: rails.solana.id, merchantWallet: onSolana });
  await buy(onlySolana, "eip155:84532", wallet.account.address);
  expect(await rails.usdcOnSolana(onSolana)).toBe(10_000n);
  expect(await chain.usdcOf(wallet.account.address)).toBe(989_900n);
});

test("a route that is sold on Stellar only gives a call that pays it", async ({ page, api, rails }) => {
  const { stellar } = rails;
  const merchantWallet = Keypair.random().publicKey();
  const key = await api<Key>("POST", "/metered/register", { label: "Crawler" });
  await api("POST", `/metered/keys/${key.id}/deposit-address`, { network: stellar.id });
  await api("POST", "/v1/faucet", {
    network: stellar.id,
    address: key.wallets.stellar!.address,
    amount: "1",
  });
  const { url } = await listApi(api, { network: stellar.id, merchantWallet });

  await page.goto(`${url}/weather`);
  await expect(terms(page)).toContainText(/\$0\.01 in USDC.*simulator/i);
  await expect(page.getByText("This page cannot use a Stellar wallet")).toBeVisible();
  await checkPage(page, "an offer on Stellar");
  const metered = (await codeLine(page, "With a metered key")).split(" ").at(-1)!;
  expect((await fetch(metered, { headers: { "x-api-key": key.apiKey } })).status).toBe(200);
});
