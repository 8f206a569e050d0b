import { g2FromHex, g2ToHex } from "@/lib/protocol/bls/evm";
import { Fr, G2, sum } from "@/lib/protocol/bls/points";
import { lagrangeWeights, shareKey } from "@/lib/protocol/bls/threshold";
import { type Group, groupSchema, groupText } from "../group";
import type { Dealt } from "./deal";
import { CeremonyError, type Plan } from "./plan";

/** This member's share, and the group that every honest member computes alike. */
export function joinDeals(plan: Plan, deals: Dealt[]): { group: Group; share: string } {
  const weights = plan.keptKey ? handOverWeights(plan.keptKey, deals) : deals.map(() => 1n);
  const weighted = deals.map((deal, i) => ({ ...deal, weight: weights[i] ?? 0n }));
  const share = weighted.reduce((total, deal) => Fr.create(total + deal.share * deal.weight), 0n);
  const commitments = Array.from({ length: plan.threshold }, (_, degree) =>
    g2ToHex(sum(weighted.map((deal) => (deal.commitments[degree] ?? G2.ZERO).multiplyUnsafe(deal.weight)))),
  );
  if (plan.keptKey && commitments[0] !== plan.keptKey)
    throw new CeremonyError("The deals do not add up to the public key that must stay.");

  const members = plan.members.map(({ identity }) => identity);
  return {
    group: groupSchema.parse({ ...plan, members, commitments }),
    share: share.toString(16).padStart(64, "0"),
  };
}

/** Checks that each dealer dealt its very share of the old key. Their Lagrange weights then carry that key over. */
function handOverWeights(keptKey: string, deals: Dealt[]): bigint[] {
  const previous = deals[0]?.previous;
  if (
    previous?.commitments[0] !== keptKey ||
    deals.some((deal) => !deal.previous || groupText(deal.previous) !== groupText(previous))
  ) {
    throw new CeremonyError("The dealers disagree about the key that they are handing over.");
  }
  if (deals.length < previous.threshold) {
    throw new CeremonyError(
      `A hand-over needs ${previous.threshold} dealers, and the roster lists ${deals.length}.`,
    );
  }
  const commitments = previous.commitments.map(g2FromHex);
  return lagrangeWeights(
    deals.map(({ dealer, commitments: [secretKey] }) => {
      const index = previous.members.indexOf(dealer) + 1;
      if (index > 0 && secretKey?.equals(shareKey(commitments, index))) return index;
      throw new CeremonyError(
        `Dealer ${dealer} made a bad deal: it is not that member's share of the old key.`,
      );
    }),
  );
}
