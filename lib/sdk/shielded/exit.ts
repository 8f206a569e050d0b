import { zeroAddress } from "viem";
import { refugeKeyOf } from "@/lib/protocol/shielded/note";
import { parseLink, parseRequestSecret } from "@/lib/protocol/shielded/strings";
import { contractsOf, readRecipient } from "./check-input";
import { relay } from "./gateway";
import { locate, type Position, refusalOf } from "./holding";
import { accountOf, findPayout, hop } from "./hop";
import { openPool } from "./pool";
import { confirmSpent } from "./prove";
import { exitAddressOf, remainingIn, type Trail } from "./trail";
import type { Exit, GatewayOptions, RequestExit } from "./types";

/**
 * Returns what is left of a link to the wallet that funded it, in public and with no proof.
 * There is one exit for each deposit, and more than one only if somebody else also paid into the link.
 */
export async function takeBackLink(options: GatewayOptions & { link: string }): Promise<Exit[]> {
  const held = parseLink(options.link);
  const position = await locate(options, await openPool(options, held), held);
  const exits = await exitAll(options, position, position.trails);
  if (exits.length === 0) throw refusalOf(position.status, "link");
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
  const paid = position.trails.filter(({ deposit }) => deposit.depositor === zeroAddress);
  if (paid.length === 0) throw refusalOf("unfunded", "request");

  const exits = await exitAll(options, position, paid);
  const refuge = accountOf(refugeKeyOf(held.secret));
  const exited = paid.filter((trail) => trail.exited);
  if (exits.length + exited.length === 0) throw refusalOf("spent", "request");

  const amounts = [...exits.map((exit) => exit.amount), ...exited.map(({ note }) => note.value)];
  const amount = amounts.reduce((sum, each) => sum + each);
  const earlier = exits.length > 0 ? undefined : (await findPayout(options, view, refuge.address))?.hop;
  if (earlier && earlier.to !== to) throw refusalOf("taken_back", "request");
  const hopTransaction = to && !earlier ? await hop(options, view, refuge, { to, value: amount }) : null;
  return { amount, refuge, transaction: exits[0]?.transaction ?? null, hopTransaction };
}

async function exitAll(options: GatewayOptions, position: Position, trails: Trail[]): Promise<Exit[]> {
  const { held, view } = position;
  const exits: Exit[] = [];
  for (const trail of trails) {
    const amount = remainingIn(trail);
    if (amount === 0n || (amount < BigInt(view.minimum) && trail !== position.trail)) continue;
    const { value, label, exitKey, refuge, nullifier } = trail.note;
    const transaction = await relay(options, view.network, "exits", { value, label, exitKey, refuge });
    await confirmSpent(options, held, nullifier);
    exits.push({ transaction, to: exitAddressOf(trail), amount });
  }
  return exits;
}
