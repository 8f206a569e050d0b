import type { Address } from "viem";
import { refugeKeyOf } from "@/lib/protocol/shielded/note";
import { parseLink, parseRequestSecret } from "@/lib/protocol/shielded/strings";
import { contractsOf, readRecipient } from "./check-input";
import { confirm, exited } from "./confirm";
import { relay } from "./gateway";
import { locate, type Position, refusalOf } from "./holding";
import { accountOf, confirmHop, findPayout, hop } from "./hop";
import { openPool } from "./pool";
import { endOf, exitAddressOf, findTrails, type Trail, trailsToExit } from "./trail";
import type { Exit, GatewayOptions, RequestExit } from "./types";

/**
 * Returns what is left of a link to the wallet that funded it, in public and with no proof. There is more than one
 * exit only if somebody else also paid into the link. With `depositor`, only that wallet's deposits go back.
 */
export async function takeBackLink(
  options: GatewayOptions & { link: string; depositor?: Address },
): Promise<Exit[]> {
  const held = parseLink(options.link);
  const position = await locate(options, await openPool(options, held), held);
  const trails = findTrails(position.feed, held);
  const exits = await exitAll(options, position, trailsToExit(trails, held, options.depositor));
  if (exits.length === 0) throw refusalOf(endOf(trails), "link");
  return exits;
}

/** The way out for a paid request that the operator does not approve: in public, to its refuge and then to `to`. */
export async function exitSPR(
  options: GatewayOptions & { secret: string; to?: string },
): Promise<RequestExit> {
  const held = parseRequestSecret(options.secret);
  const view = await openPool(options, held);
  const to = options.to === undefined ? undefined : readRecipient(options.to, contractsOf(view));
  const position = await locate(options, view, held);
  const [exit] = await exitAll(options, position, trailsToExit(position.trails, held));

  const refuge = accountOf(refugeKeyOf(held.secret));
  const payout = await findPayout(options, view, refuge.address);
  if (!payout) throw refusalOf(endOf(position.trails), "request");
  const done = { refuge, transaction: exit?.transaction ?? null, hopTransaction: null };
  const amount = BigInt(payout.unsent);
  if (amount > 0n)
    return {
      ...done,
      amount,
      hopTransaction: to ? await hop(options, view, refuge, { to, value: amount }) : null,
    };
  if (!payout.hop || payout.hop.to !== to) throw refusalOf("taken_back", "request");
  await confirmHop(options, view, refuge, payout.hop);
  return { ...done, amount: BigInt(payout.amount) };
}

/** The gateway would refuse a note under its minimum, so only the first is tried whatever its size. */
async function exitAll(options: GatewayOptions, { view }: Position, trails: Trail[]): Promise<Exit[]> {
  const exits: Exit[] = [];
  for (const trail of trails) {
    const { value, label, exitKey, refuge, nullifier } = trail.note;
    if (exits.length > 0 && value < BigInt(view.minimum)) continue;
    const transaction = await relay(options, view.network, "exits", { value, label, exitKey, refuge });
    await confirm(options, transaction, exited(view.pool, nullifier));
    exits.push({ transaction, to: exitAddressOf(trail), amount: value });
  }
  return exits;
}
