import { z } from "zod";
import { admin } from "@/lib/core/auth/guards";
import { addressField } from "@/lib/core/http/fields";
import { json } from "@/lib/core/http/message";
import { pageQuery } from "@/lib/core/http/paging";
import { type Route, route } from "@/lib/core/http/route";
import { listActions } from "@/lib/features/account/action-log";
import { findAgentKey, listAgentKeys, toAgentKeyView } from "@/lib/features/agents/find-agent-key";
import { revokeAgentKey, setAdminPause } from "@/lib/features/agents/save-agent-key";
import { readCommitteeHealth } from "./committee-health";
import { gasBudgetSchema, readGas, setGasBudget } from "./gas-budgets";
import { jobsQuery, readJobs, retryJob } from "./job-queue";
import { readFeePayers } from "./fee-payers";
import { readRelayers } from "./relayers";
import { readSwitches, setSwitches, switchesSchema } from "./switches";

const byAccount = pageQuery.extend({ account: addressField.optional() });

export const adminRoutes: Route[] = [
  route({
    method: "GET",
    path: "/v1/admin/agent-keys",
    summary: "Every account's agent keys",
    guard: admin,
    query: byAccount,
    handle: async ({ core, query }) => json(await listAgentKeys(core, query.account, query)),
  }),
  route({
    method: "PATCH",
    path: "/v1/admin/agent-keys/{id}",
    summary: "Pause or resume any agent key. Its owner cannot lift this pause",
    guard: admin,
    action: "admin.pause_agent",
    body: z.strictObject({ paused: z.boolean() }),
    handle: async ({ core, params, body }) => {
      const agent = await findAgentKey(core, undefined, params.id);
      return json(await toAgentKeyView(core, await setAdminPause(core, agent, body.paused)));
    },
  }),
  route({
    method: "DELETE",
    path: "/v1/admin/agent-keys/{id}",
    summary: "Revoke any agent key",
    guard: admin,
    action: "admin.revoke_agent",
    handle: async ({ core, params }) => {
      const agent = await findAgentKey(core, undefined, params.id);
      return json(await toAgentKeyView(core, await revokeAgentKey(core, agent)));
    },
  }),
  route({
    method: "GET",
    path: "/v1/admin/switches",
    summary: "Whether spending and feedback are stopped",
    guard: admin,
    handle: async ({ core }) => json(await readSwitches(core)),
  }),
  route({
    method: "PATCH",
    path: "/v1/admin/switches",
    summary: "Stop or resume all spending, or all feedback",
    guard: admin,
    action: "admin.switch",
    body: switchesSchema,
    handle: async ({ core, body }) => json(await setSwitches(core, body)),
  }),
  route({
    method: "GET",
    path: "/v1/admin/relayers",
    summary: "The relayer's gas and backlog on each EVM network, and the fee payer's funds on each other",
    guard: admin,
    handle: async ({ core }) => {
      const [relayers, feePayers] = await Promise.all([readRelayers(core), readFeePayers(core)]);
      return json({ relayers, feePayers });
    },
  }),
  route({
    method: "GET",
    path: "/v1/admin/gas",
    summary: "Who has used the relayer's gas today, and their budgets",
    guard: admin,
    handle: async ({ core }) => json(await readGas(core)),
  }),
  route({
    method: "PUT",
    path: "/v1/admin/gas",
    summary: "Give a service key or an account a daily gas budget of its own",
    guard: admin,
    action: "admin.gas_budget",
    body: gasBudgetSchema,
    handle: async ({ core, body }) => {
      await setGasBudget(core, body);
      return { ...json(await readGas(core)), subject: body.sponsor };
    },
  }),
  route({
    method: "GET",
    path: "/v1/admin/committee",
    summary: "Each committee member's state, and whether it has signed a wrong share",
    guard: admin,
    handle: async ({ core }) => json(await readCommitteeHealth(core)),
  }),
  route({
    method: "GET",
    path: "/v1/admin/jobs",
    summary: "The job queue",
    guard: admin,
    query: jobsQuery,
    handle: async ({ core, query }) => json(await readJobs(core, query)),
  }),
  route({
    method: "POST",
    path: "/v1/admin/jobs/{id}/retry",
    summary: "Run a job now",
    guard: admin,
    action: "admin.retry_job",
    handle: async ({ core, params }) => {
      await retryJob(core, params.id);
      return json({ queued: true });
    },
  }),
  route({
    method: "GET",
    path: "/v1/admin/audit-log",
    summary: "What every account has done",
    guard: admin,
    query: byAccount.extend({ action: z.string().max(100).optional() }),
    handle: async ({ core, query }) => json(await listActions(core, query)),
  }),
];
