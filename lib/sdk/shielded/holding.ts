import type { Client } from "viem";
import { readContract } from "viem/actions";
import { shieldedPoolAbi as abi } from "@/lib/protocol/shielded/abi";
import type { PoolView } from "@/lib/protocol/shielded/api";
import { ShieldedError } from "@/lib/protocol/shielded/errors";
import type { Feed } from "@/lib/protocol/shielded/feed";
import type { PoolSecret } from "@/lib/protocol/shielded/strings";
import { rootOf } from "@/lib/protocol/shielded/witness";
import { poll } from "../poll";
import { PATIENCE_MS } from "./gateway";
import { readFeed } from "./pool";
import { exitAddressOf, findTrails, ownTrails, remainingIn, type Trail } from "./trail";
import type { GatewayOptions, Holding, NoteStatus } from "./types";

/** A secret's place in the pool at one moment. `trail` is the one that counts, of all its `trails`. */
export type Position = {
  held: PoolSecret;
  view: PoolView;
  feed: Feed;
  trails: Trail[];
  trail: Trail | undefined;
  status: NoteStatus;
};

export type Spendable = Position & { trail: Trail };

export type Noun = "link" | "request";

function statusOf(feed: Feed, trail: Trail | undefined): NoteStatus {
  if (!trail) return "unfunded";
  if (trail.exited) return "taken_back";
  if (trail.note.value === 0n) return "spent";
  const path = feed.associationPath(trail.deposit.depositIndex);
  if (!path) return "pending";
  return path.leaf === trail.note.label ? "spendable" : "excluded";
}

export function positionIn(feed: Feed, view: PoolView, held: PoolSecret): Position {
  const trails = ownTrails(findTrails(feed, held), held);
  const usable: NoteStatus[] = view.policy === "automatic" ? ["spendable", "pending"] : ["spendable"];
  const trail =
    trails.find((each) => usable.includes(statusOf(feed, each))) ??
    trails.find(({ spends }) => spends.length > 0) ??
    trails[0];
  return { held, view, feed, trails, trail, status: statusOf(feed, trail) };
}

export async function locate(options: GatewayOptions, view: PoolView, held: PoolSecret): Promise<Position> {
  const position = positionIn(await readFeed(options, view), view, held);
  if (options.chain && position.trail) await checkDeposit(options.chain, position, position.trail);
  return position;
}

/** The node is asked about the root alone, so it learns no more than the gateway does. */
async function checkDeposit(chain: Client, { feed, held }: Position, trail: Trail): Promise<void> {
  const args = [rootOf(trail.note.commitment, feed.statePath(trail.leafIndex))] as const;
  if (!(await readContract(chain, { address: held.pool, abi, functionName: "isKnownStateRoot", args })))
    throw new ShieldedError(
      "gateway_lied",
      "The gateway shows a note under a root that the pool has never had.",
    );
}

export function holdingOf({ view, trail, status }: Position): Holding {
  return {
    status,
    network: view.network,
    decimals: view.token.decimals,
    deposited: trail?.deposit.value ?? 0n,
    remaining: trail ? remainingIn(trail) : 0n,
    returnsTo: trail ? exitAddressOf(trail) : null,
    crowd: view.crowd,
  };
}

/** Waits for an approval that needs no admin, and after `justFunded` for the deposit to show. Else it throws. */
export async function awaitSpendable(
  options: GatewayOptions,
  first: Position,
  noun: Noun,
  justFunded = false,
): Promise<Spendable> {
  const deadline = Date.now() + PATIENCE_MS;
  const isComing = ({ status, view }: Position): boolean =>
    Date.now() < deadline &&
    ((status === "pending" && view.policy === "automatic") || (status === "unfunded" && justFunded));

  let position = first;
  if (isComing(position)) {
    options.onProgress?.("approving");
    position = await poll(async () => {
      const next = await locate(options, first.view, first.held);
      return isComing(next) ? null : next;
    }, options);
  }
  const { status, trail } = position;
  if (status !== "spendable" || !trail) throw refusalOf(status, noun);
  return { ...position, trail };
}

export function refusalOf(status: NoteStatus, noun: Noun): ShieldedError {
  const isLink = noun === "link";
  const remedy = isLink ? "Its sender can take it back." : "Its seller can still exit with it, in public.";
  switch (status) {
    case "unfunded":
      return new ShieldedError("not_funded", `This ${noun} has not been ${isLink ? "funded" : "paid"}.`);
    case "pending":
      return new ShieldedError("not_approved", `The operator has not approved this ${noun} yet. ${remedy}`);
    case "excluded":
      return new ShieldedError(
        "not_approved",
        `The operator has left this ${noun} out of the pool's association. ${remedy}`,
      );
    case "taken_back":
      return new ShieldedError("already_spent", `This ${noun} has been taken back.`);
    default:
      return new ShieldedError(
        "already_spent",
        `This ${noun} has already been ${isLink ? "claimed" : "redeemed"}.`,
      );
  }
}
