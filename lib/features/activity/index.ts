import { startLoop } from "@/lib/core/async/loop";
import { account } from "@/lib/core/auth/guards";
import type { Feature } from "@/lib/core/feature";
import { csvReply } from "@/lib/core/http/csv";
import { json } from "@/lib/core/http/message";
import { route } from "@/lib/core/http/route";
import { ACTIVITY_COLUMNS, activityQuery, listActivity, readTimeline, toActivityView } from "./list-activity";
import { mergeFigures } from "./merge-figures";
import { overviewQuery, readOverview } from "./read-overview";

const MERGE_EVERY_MS = 10_000;

export const activity: Feature = {
  start: ({ loops, log, background }) => {
    loops.set(
      "figures",
      startLoop(log, "figures", MERGE_EVERY_MS, () => mergeFigures(background.db)),
    );
  },
  routes: [
    route({
      method: "GET",
      path: "/v1/overview",
      summary: "What you earned and spent, and your calls and failures, over time",
      guard: account,
      query: overviewQuery,
      handle: async ({ core, caller, query }) => json(await readOverview(core, caller.address, query.range)),
    }),
    route({
      method: "GET",
      path: "/v1/activity",
      summary: "Payments to you, calls by your keys and agents, and withdrawals, newest first",
      guard: account,
      query: activityQuery,
      handle: async ({ core, caller, query }) => {
        // Asked for even when exporting, so that a bad filter is an error rather than a cut-off file.
        const { items, nextCursor } = await listActivity(core, caller.address, query);
        if (query.format !== "csv") return json({ activity: items.map(toActivityView), nextCursor });
        return csvReply("activity.csv", ACTIVITY_COLUMNS, (page) =>
          listActivity(core, caller.address, { ...query, ...page }),
        );
      },
    }),
    route({
      method: "GET",
      path: "/v1/activity/{id}",
      summary: "One payment or call, with each of its steps",
      guard: account,
      handle: async ({ core, caller, params }) => json(await readTimeline(core, caller.address, params.id)),
    }),
  ],
};
