import { desc } from "drizzle-orm";
import { keccak256, zeroAddress } from "viem";
import { askMember } from "@/lib/core/committee/ask-member";
import { statusSchema } from "@/lib/core/committee/sign-request";
import type { Core } from "@/lib/core/core";
import { ApiError } from "@/lib/core/http/errors";
import { type RouterNetwork, routersOf } from "@/lib/features/swaps/routers";
import { decodeMotion, describeChange } from "@/lib/protocol/swaps/governance";
import { readRouter } from "./read-router";
import { type Proposal, proposals } from "./tables";
import type { GovernanceView, ProposalView, RouterView } from "./views";

const SHOWN = 50;
/** The latest time that a JavaScript date can hold, in seconds. */
const END_OF_TIME = 8_640_000_000_000n;

export async function readGovernance(core: Core): Promise<GovernanceView> {
  if (!core.committee) throw new ApiError(404, "no_committee", "This instance runs no committee.");
  const { threshold, members } = core.committee.roster();
  const [rows, routers, approvers] = await Promise.all([
    core.db.select().from(proposals).orderBy(desc(proposals.id)).limit(SHOWN),
    Promise.all(routersOf(core).map(toRouterView)),
    Promise.all(
      members.map(async (peer) => ({
        ...peer,
        ...statusSchema.safeParse((await askMember(peer, "/status"))?.json).data,
      })),
    ),
  ]);
  const approvedBy = ({ status, message }: Proposal): string[] =>
    approvers
      .filter(({ approvals }) => status === "pending" && approvals?.includes(keccak256(message)))
      .map(({ identity }) => identity);
  return {
    threshold,
    members: members.length,
    routers,
    proposals: rows.map((row) => toProposalView(row, approvedBy(row))),
  };
}

export function toProposalView(
  { id, network, message, status, transaction, createdAt }: Proposal,
  approvedBy: string[] = [],
): ProposalView {
  const motion = decodeMotion(message);
  return {
    id,
    network,
    action: motion.action,
    description: describeChange(motion),
    nonce: String(motion.nonce),
    message,
    command: `npm run meterlock -- committee approve <folder> ${message}`,
    status,
    approvedBy,
    transaction,
    createdAt: createdAt.toISOString(),
  };
}

async function toRouterView(target: RouterNetwork): Promise<RouterView> {
  const { version, nonce, delay, window, scheduled } = await readRouter(target);
  const { implementation, data, time } = scheduled;
  const executeAfter = new Date(Number(time < END_OF_TIME ? time : END_OF_TIME) * 1000).toISOString();
  return {
    network: target.chain.network.id,
    router: target.router,
    version,
    nonce: String(nonce),
    upgradeDelaySeconds: Number(delay),
    cancellationWindowSeconds: Number(window),
    scheduledUpgrade: implementation === zeroAddress ? null : { implementation, data, executeAfter },
  };
}
