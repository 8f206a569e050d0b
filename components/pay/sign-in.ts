import type { Address } from "viem";
import { signMessage } from "wagmi/actions";
import { shorten } from "@/components/ui/address";
import { describeWalletError } from "@/components/wallet/wallet-error";
import { whileAccountIs } from "@/components/wallet/while-account-is";
import { encodeHeader } from "@/lib/protocol/x402/headers";
import { answerChallenge, SIGN_IN, signInMessage } from "@/lib/protocol/x402/sign-in";
import { callPaywall } from "./paywall-call";
import type { Attempt } from "./purchase";
import { readQuote, type Quote } from "./quote";
import { readAnswer } from "./read-answer";

/** Calls as a subscriber. The wallet signs a message, which moves no money. */
export async function signIn(
  { config, networks, signal, show }: Attempt,
  quote: Quote,
  wallet: Address,
): Promise<void> {
  const { call } = quote;

  /** Shows the answer, or gives the offer that came in its place. */
  async function send(headers?: Record<string, string>): Promise<Quote | null> {
    const response = await callPaywall(call, signal, headers);
    const offered = readQuote(response, call, networks);
    if (!offered) await readAnswer(response, (answer) => show({ step: "answered", call, quote, answer }));
    return offered;
  }

  try {
    show({ step: "signing-in", quote });
    // A challenge works once and for a few minutes, so the one on the page may be stale.
    const fresh = await send();
    if (!fresh) return;
    const proof = answerChallenge(fresh.offer.extensions, new URL(call.path, window.location.origin), wallet);
    if (!proof) throw new Error(`This address offers no sign-in. Open ${fresh.offer.resource.url} instead.`);
    const prompt = signMessage(config, { account: wallet, message: signInMessage(proof) });
    const signature = await whileAccountIs(config, wallet, prompt);
    show({ step: "asking" });
    const refused = await send({ [SIGN_IN]: encodeHeader({ ...proof, signature }) });
    if (refused)
      show({
        step: "offered",
        quote: refused,
        problem: `${shorten(wallet)} has no subscription here, or it has run out. You were not charged.`,
      });
  } catch (error) {
    show({ step: "offered", quote, problem: describeWalletError(error as Error) });
  }
}
