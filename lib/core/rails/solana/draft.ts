import { base58 } from "@scure/base";
import { attachSignature, buildPayment, toPayload } from "@/lib/protocol/solana/build-payment";
import { tokenAccountOf } from "@/lib/protocol/solana/token-account";
import type { Token } from "../../config/config";
import type { Drafter } from "../rail";
import { signerFromSecret } from "./keys";
import type { Parts } from "./parts";
import { nonceOf } from "./source";

/** A draft lives as long as its blockhash, about a minute, whatever lifetime is asked for. */
export async function prepareDrafter(parts: Parts, payer: string, token: Token): Promise<Drafter> {
  const [mint, { blockhash, slot, lastHeight, validBefore }] = await Promise.all([
    parts.mintOf(token),
    parts.blockhashes.latest(),
  ]);
  const ours = parts.feePayer;
  return {
    draft: ({ payTo, amount, memo, feePayer = ours.address }) => {
      const unsigned = buildPayment({ ...mint, payer, payTo, amount, feePayer, blockhash, memo });
      const id = { asset: token.address, payer, nonce: nonceOf(unsigned.message) };
      const detail = {
        source: tokenAccountOf(payer, mint.mint, mint.tokenProgram),
        payTo,
        amount: String(amount),
        lastHeight,
        signature: feePayer === ours.address ? base58.encode(ours.sign(unsigned.message)) : undefined,
      };
      return {
        ...id,
        validBefore,
        follow: (tx) => parts.follower.follow(tx, { ...id, detail, fromBlock: slot }),
        sign: (secret) =>
          toPayload(attachSignature(unsigned, signerFromSecret(secret).sign(unsigned.message))),
      };
    },
  };
}
