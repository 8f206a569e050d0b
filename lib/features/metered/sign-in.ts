import type { Address } from "viem";
import type { Core } from "@/lib/core/core";
import type { HeaderMap } from "@/lib/core/http/message";
import { encodeHeader } from "@/lib/protocol/x402/headers";
import type { Offer } from "@/lib/protocol/x402/offer";
import { answerChallenge, SIGN_IN, signInMessage } from "@/lib/protocol/x402/sign-in";
import { findWallet, openWallet } from "./wallet";

/** The header with which a key's wallet answers an offer's challenge, so that a subscription it has paid for is used. */
export async function signInHeaders(
  core: Core,
  keyId: string,
  url: URL,
  offer: Offer,
): Promise<HeaderMap | undefined> {
  const rail = core.rails.find(({ family }) => family === "evm");
  if (!rail || !(offer.extensions as Record<string, unknown> | undefined)?.[SIGN_IN]) return undefined;
  const wallet = await findWallet(core, keyId, rail);
  const proof = answerChallenge(offer.extensions, url, wallet.address as Address);
  if (!proof) return undefined;
  const signature = rail.signMessage(await openWallet(core, wallet), signInMessage(proof));
  return { [SIGN_IN]: encodeHeader({ ...proof, signature }) };
}
