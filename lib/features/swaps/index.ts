import type { Feature } from "@/lib/core/feature";
import { csvReply } from "@/lib/core/http/csv";
import { json } from "@/lib/core/http/message";
import { anyone, route } from "@/lib/core/http/route";
import { auditSwaps } from "./audit";
import { findSwap, listSwaps, SWAP_COLUMNS, swapsQuery } from "./find-swap";
import { followSwaps } from "./follow-swaps";
import { proveCancellations } from "./prove-cancellations";
import { quoteSwap, swapQuoteSchema } from "./quote-swap";
import { routersOf } from "./routers";
import { readOffers, toSolverViews } from "./solver-offers";

export const swaps: Feature = {
  checks: [auditSwaps],
  start: (core) => {
    for (const network of routersOf(core)) {
      followSwaps(network);
      if (core.committee) proveCancellations(core, core.committee, network);
    }
  },
  routes: [
    route({
      method: "POST",
      path: "/v1/swaps/quote",
      summary: "What a swap would deliver, with every fee",
      guard: anyone,
      cors: true,
      body: swapQuoteSchema,
      handle: async ({ core, body }) => json(await quoteSwap(core, body)),
    }),
    route({
      method: "GET",
      path: "/v1/swaps/solvers",
      summary: "The running solvers, with their fees and inventory",
      guard: anyone,
      cors: true,
      handle: async ({ core }) => json({ solvers: toSolverViews(await readOffers(core.db)) }),
    }),
    route({
      method: "GET",
      path: "/v1/swaps",
      summary: "The swaps on chain, newest first",
      guard: anyone,
      cors: true,
      query: swapsQuery,
      handle: async ({ core, query }) => {
        if (query.format === "csv")
          return csvReply("swaps.csv", SWAP_COLUMNS, (page) => listSwaps(core, { ...query, ...page }));
        const { items, nextCursor } = await listSwaps(core, query);
        return json({ swaps: items, nextCursor });
      },
    }),
    route({
      method: "GET",
      path: "/v1/swaps/{requestId}",
      summary: "One swap, with its steps",
      guard: anyone,
      cors: true,
      handle: async ({ core, params }) => json(await findSwap(core, params.requestId)),
    }),
  ],
};
