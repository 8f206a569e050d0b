import { numberToBytesBE } from "@noble/curves/utils.js";
import { z } from "zod";
import { g1FromHex, g1ToHex, g2FromHex, g2ToHex } from "@/lib/protocol/bls/evm";
import { hashToG1 } from "@/lib/protocol/bls/hash-to-curve";
import type { G1, G2 } from "@/lib/protocol/bls/points";
import { publicKeyOf, randomSecretKey, sign, verify } from "@/lib/protocol/bls/signature";
import { shareKey, splitSecret } from "@/lib/protocol/bls/threshold";
import { type Group, groupSchema } from "../group";
import { decryptAs, encryptTo, type IdentityKey, isSignedBy, type Signed, signAs } from "../identity";
import { g2Schema } from "../roster";
import type { KeyFile } from "./folder";
import { CeremonyError, type Plan } from "./plan";

const dealSchema = z.object({
  ceremony: z.string(),
  commitments: z.tuple([g2Schema], g2Schema),
  /** One for each member, encrypted to its identity. */
  shares: z.array(z.string()),
  /** Shows that the dealer knows its secret, so it cannot have picked a key that cancels the others'. */
  proof: z.string(),
  /** In a hand-over, the group that the dealer's secret is a share of. */
  previous: groupSchema.optional(),
});

/** A checked deal, with the part of it that is this member's. */
export type Dealt = { dealer: string; commitments: G2[]; share: bigint; previous?: Group };

export function makeDeal(key: IdentityKey, plan: Plan, active: KeyFile["active"]): Signed {
  const secret = secretToDeal(plan, active);
  const { shares, commitments } = splitSecret(secret, plan.threshold, plan.members.length);
  const deal = {
    ceremony: plan.id,
    commitments: commitments.map(g2ToHex),
    shares: shares.map(({ value }, i) =>
      encryptTo(
        plan.members[i]?.identity ?? "",
        Buffer.from(numberToBytesBE(value, 32)),
        plan.id + key.identity,
      ),
    ),
    proof: g1ToHex(sign(secret, proofMessage(plan, key.identity))),
    previous: plan.keptKey ? active?.certificate.group : undefined,
  };
  return signAs(key, "deal", JSON.stringify(deal));
}

function secretToDeal(plan: Plan, active: KeyFile["active"]): bigint {
  if (!plan.keptKey) return randomSecretKey();
  if (active?.share && active.certificate.group.commitments[0] === plan.keptKey)
    return BigInt(`0x${active.share}`);
  throw new CeremonyError(
    `This member is listed as a dealer, but holds no share of that ${plan.purpose} key.`,
  );
}

/** `undefined` for something the dealer did not sign for this ceremony. Throws, naming it, if what it did sign is wrong. */
export function openDeal(
  key: IdentityKey,
  plan: Plan,
  dealer: string,
  signed: Signed,
  verifyProof = verify,
): Dealt | undefined {
  if (!isSignedBy(dealer, "deal", signed)) return undefined;
  const index = plan.members.findIndex(({ identity }) => identity === key.identity) + 1;
  try {
    const deal = dealSchema.parse(JSON.parse(signed.body));
    if (deal.ceremony !== plan.id) return undefined;
    if (deal.commitments.length !== plan.threshold) throw new Error("its polynomial has the wrong degree");
    const commitments = deal.commitments.map(g2FromHex);
    const [secretKey] = commitments;
    if (!secretKey || !verifyProof(g1FromHex(deal.proof), proofMessage(plan, dealer), secretKey))
      throw new Error("it did not prove that it knows its secret");
    const share = BigInt(
      `0x${decryptAs(key, deal.shares[index - 1] ?? "", plan.id + dealer).toString("hex")}`,
    );
    if (!publicKeyOf(share).equals(shareKey(commitments, index)))
      throw new Error("its share does not fit its commitments");
    return { dealer, commitments, share, previous: deal.previous };
  } catch (error) {
    throw new CeremonyError(
      `Dealer ${dealer} made a bad deal: ${error instanceof z.ZodError ? "it is malformed" : (error as Error).message}.`,
    );
  }
}

function proofMessage({ id }: Plan, dealer: string): G1 {
  return hashToG1(Buffer.from(id + dealer), "meterlock-deal-v1-BN254G1_XMD:KECCAK-256_SVDW_RO_");
}
