import { admin } from "@/lib/core/auth/guards";
import type { Feature } from "@/lib/core/feature";
import { created, json } from "@/lib/core/http/message";
import { route } from "@/lib/core/http/route";
import { routersOf } from "@/lib/features/swaps/routers";
import { carryOut } from "./carry-out";
import { proposalSchema, propose, withdrawProposal } from "./propose";
import { readGovernance, toProposalView } from "./read-governance";

export const governance: Feature = {
  start: (core) => {
    for (const network of routersOf(core)) if (core.committee) carryOut(core, core.committee, network);
  },
  routes: [
    route({
      method: "GET",
      path: "/v1/admin/governance",
      summary: "The routers' settings and scheduled upgrades, and the latest proposals",
      guard: admin,
      handle: async ({ core }) => json(await readGovernance(core)),
    }),
    route({
      method: "POST",
      path: "/v1/admin/governance",
      summary: "Put a change to a router to the members' operators",
      guard: admin,
      action: "governance.propose",
      status: 201,
      body: proposalSchema,
      handle: async ({ core, body }) => created(toProposalView(await propose(core, body))),
    }),
    route({
      method: "DELETE",
      path: "/v1/admin/governance/{proposalId}",
      summary: "Stop pursuing a proposal. Approvals already given stay until their operators withdraw them",
      guard: admin,
      action: "governance.withdraw",
      handle: async ({ core, params }) =>
        json(toProposalView(await withdrawProposal(core, params.proposalId))),
    }),
  ],
};
