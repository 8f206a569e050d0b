import { and, eq, isNull } from "drizzle-orm";
import { type Hex, toFunctionSelector } from "viem";
import { z } from "zod";
import { RpcError } from "@/lib/core/chain/rpc";
import type { Core } from "@/lib/core/core";
import { newId } from "@/lib/core/db/columns";
import { ApiError, invalidRequest, notFound } from "@/lib/core/http/errors";
import { addressField, networkField, timeField } from "@/lib/core/http/fields";
import { requireRail } from "@/lib/core/rails/find-rail";
import { findRouter, type RouterNetwork } from "@/lib/features/swaps/routers";
import { type Change, changeCalldata, encodeMotion } from "@/lib/protocol/swaps/governance";
import { checkImplementation, checkValidator } from "./check-contracts";
import { type RouterState, readRouter } from "./read-router";
import { type Proposal, proposals } from "./tables";

/** The members' operators get this long to approve an upgrade whose time the admin left open. */
const APPROVAL_SECONDS = 86_400n;

const on = { network: networkField };
export const proposalSchema = z.discriminatedUnion("action", [
  z.object({
    ...on,
    action: z.literal("schedule"),
    implementation: addressField,
    data: z
      .string()
      .max(8192)
      .regex(/^0x([0-9a-fA-F]{2})*$/, "expected 0x and an even number of hex digits")
      .default("0x"),
    time: timeField.optional(),
  }),
  z.object({ ...on, action: z.literal("cancel") }),
  z.object({
    ...on,
    action: z.enum(["change-upgrade-delay", "change-cancellation-window"]),
    seconds: z
      .int()
      .min(0)
      .max(365 * 86_400),
  }),
  z.object({
    ...on,
    action: z.enum(["change-swap-request-bls-validator", "change-contract-upgrade-bls-validator"]),
    validator: addressField,
    publicKey: z
      .string()
      .regex(/^0x[0-9a-fA-F]{256}$/, "expected 0x and 256 hex digits")
      .optional()
      .describe("Needed to hand the router to a key that this committee does not hold"),
  }),
]);

type Input = z.output<typeof proposalSchema>;

const ONLY_LACKS_SIGNATURE = toFunctionSelector("BLSSignatureVerificationFailed()");
const REFUSALS = Object.entries({
  "NoUpgradePending()": "no upgrade is scheduled",
  "NotAContract(address)": "there is no contract at that address",
  "SameVersionUpgradeNotAllowed()": "that implementation is already in use or scheduled",
  "SwapRequestCancellationWindowTooLong()": "the wait before a refund is at most 7 days",
  "UpgradeDelayTooShort()": "the delay before an upgrade is at least 2 days",
  "UpgradeTimeMustRespectDelay(uint256)": "the time is sooner than the router's delay allows",
});

export async function propose(core: Core, input: Input): Promise<Proposal> {
  const { network } = requireRail(core, input.network);
  const target = findRouter(core, network.id);
  if (!target) throw new ApiError(404, "no_swaps", `This instance has no router on ${network.name}.`);
  const state = await readRouter(target);
  const change = toChange(input, state);
  await tryUnsigned(target, change);
  if (input.action === "schedule") await checkImplementation(target.chain, input.implementation);
  if ("validator" in input) {
    const purpose = input.action === "change-swap-request-bls-validator" ? "swap" : "upgrade";
    await checkValidator(core, target.chain, { ...input, purpose });
  }

  const message = encodeMotion({
    ...change,
    chainId: target.chain.network.chainId,
    router: target.router,
    nonce: state.nonce + 1n,
  });
  const [proposal] = await core.db
    .insert(proposals)
    .values({ id: newId("proposal"), network: network.id, message, status: "pending" })
    .onConflictDoNothing()
    .returning();
  if (proposal) return proposal;
  throw new ApiError(
    409,
    "proposal_pending",
    `Another proposal is pending on ${network.name}. Wait for it, or withdraw it.`,
  );
}

export async function withdrawProposal({ db }: Core, id: string): Promise<Proposal> {
  const unsent = and(eq(proposals.id, id), eq(proposals.status, "pending"), isNull(proposals.callId));
  const [proposal] = await db.update(proposals).set({ status: "withdrawn" }).where(unsent).returning();
  if (!proposal) throw notFound("proposal that is still waiting for approvals");
  return proposal;
}

function toChange(input: Input, { now, delay, scheduled }: RouterState): Change {
  const pending = scheduled.implementation;
  if ("seconds" in input) return { action: input.action, seconds: BigInt(input.seconds) };
  if ("validator" in input) return { action: input.action, validator: input.validator };
  if (input.action === "cancel") return { action: "cancel", pending, ...scheduled };
  const time = input.time ? BigInt(Math.ceil(input.time.getTime() / 1000)) : now + delay + APPROVAL_SECONDS;
  return {
    action: "schedule",
    pending,
    implementation: input.implementation,
    data: input.data.toLowerCase() as Hex,
    time,
  };
}

/** The router checks the signature last, so a call without one shows whether it would take the rest. */
async function tryUnsigned({ chain, router }: RouterNetwork, change: Change): Promise<void> {
  try {
    await chain.rpc({
      method: "eth_call",
      params: [{ to: router, data: changeCalldata(change, "0x") }, "latest"],
    });
  } catch (error) {
    if (!(error instanceof RpcError && error.reverted)) throw error;
    const selector = String(error.data).slice(0, 10);
    if (selector === ONLY_LACKS_SIGNATURE) return;
    const [, message = "the router would refuse this"] =
      REFUSALS.find(([name]) => toFunctionSelector(name) === selector) ?? [];
    throw invalidRequest({ path: "", message });
  }
}
