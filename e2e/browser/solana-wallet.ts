import type { Page } from "@playwright/test";
import {
  generateKeyPairSigner,
  getTransactionDecoder,
  getTransactionEncoder,
  partiallySignTransaction,
  type KeyPairSigner,
} from "@solana/kit";
import { registerSolanaWallet } from "./register-solana-wallet";

/** A Wallet Standard wallet with a real key. Like an extension, it keeps its state outside the page. */
export class TestSolanaWallet {
  /** What its user does with the next prompt to sign. Otherwise it is approved. */
  answer: "reject" | "ignore" | undefined;
  prompts = 0;
  signatures = 0;
  private connected = false;

  private constructor(
    private readonly page: Page,
    private signer: KeyPairSigner,
  ) {}

  static async install(page: Page): Promise<TestSolanaWallet> {
    const wallet = new TestSolanaWallet(page, await generateKeyPairSigner());
    await page.exposeFunction("askSolanaWallet", (method: string, param: unknown) =>
      (method === "connect" ? wallet.connect(param as boolean) : wallet.sign(param as number[])).then(
        (result) => ({ result }),
        ({ code, message }) => ({ error: { code, message } }),
      ),
    );
    await page.addInitScript(registerSolanaWallet);
    return wallet;
  }

  get address(): string {
    return this.signer.address;
  }

  async switchAccount(): Promise<void> {
    this.signer = await generateKeyPairSigner();
    await this.page.evaluate(
      (detail) => dispatchEvent(new CustomEvent("test-solana-wallet", { detail })),
      this.address,
    );
  }

  private async connect(silent: boolean): Promise<string | null> {
    this.connected ||= !silent;
    return this.connected ? this.address : null;
  }

  private async sign(bytes: number[]): Promise<number[]> {
    const { answer } = this;
    this.answer = undefined;
    this.prompts++;
    if (answer === "reject") throw Object.assign(new Error("User rejected the request."), { code: 4001 });
    if (answer === "ignore") await new Promise(() => {});
    const transaction = getTransactionDecoder().decode(Uint8Array.from(bytes));
    const signed = await partiallySignTransaction([this.signer.keyPair], transaction);
    this.signatures++;
    return [...getTransactionEncoder().encode(signed)];
  }
}
