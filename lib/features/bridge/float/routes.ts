import { admin } from "@/lib/core/auth/guards";
import { json } from "@/lib/core/http/message";
import { type Route, route } from "@/lib/core/http/route";
import { readFloat, readOpenPayouts, toPayoutView } from "./report";
import { floatWithdrawalSchema, withdrawFloat } from "./withdraw";

export const floatRoutes: Route[] = [
  route({
    method: "GET",
    path: "/v1/admin/float",
    summary: "The bridge's float: its addresses, its balances and the payouts that it has reserved",
    guard: admin,
    handle: async ({ core }) => json({ float: await readFloat(core), payouts: await readOpenPayouts(core) }),
  }),
  route({
    method: "POST",
    path: "/v1/admin/float/withdraw",
    summary: "Take money that is not reserved out of the float. 202 if the transfer is not confirmed yet",
    guard: admin,
    action: "admin.withdraw_float",
    body: floatWithdrawalSchema,
    handle: async ({ core, caller, body }) => {
      const payout = await withdrawFloat(core, caller.address, body);
      return { ...json(toPayoutView(payout), payout.status === "paid" ? 200 : 202), subject: payout.id };
    },
  }),
];
