import { eq } from "drizzle-orm";
import type { Hex } from "viem";
import { g1ToHex } from "@/lib/protocol/bls/evm";
import type { Db } from "../db/connect";
import type { Log } from "../log";
import { collectShares } from "./collect-shares";
import { collectCallback, type SignedCallback } from "./confidential/collect-callback";
import type { BatchName } from "./confidential/messages";
import { findGroup, type GroupKeys, toGroupKeys } from "./find-group";
import { isCurrent } from "./group";
import type { Signed } from "./identity";
import { recordFault } from "./record-fault";
import { type KeyName, type Purpose, type Roster, readRoster } from "./roster";
import { requestKey, type SignRequest } from "./sign-request";
import { committeeSignatures } from "./tables";

/** The gateway's side of the committee. It holds no share and is trusted by no member. */
export type Committee = {
  roster: () => Roster;
  group: (purpose: KeyName) => Promise<GroupKeys>;
  /** The committee's signature, as 64 bytes. Throws `TooEarlyError` or `CommitteeUnavailableError`. */
  sign: (request: SignRequest) => Promise<Hex>;
  /** A confidential token's next callback, or `undefined` while too few members give it. */
  callback: (batch: BatchName) => Promise<SignedCallback | undefined>;
};

/** The roster is read again this often, so a hand-over needs no restart of the gateway. */
const ROSTER_FRESH_MS = 2000;

export function createCommittee(rosterFile: string, db: Db, log: Log): Committee {
  const groups = new Map<KeyName, GroupKeys>();
  const underWay = new Map<string, Promise<Hex>>();
  let read: { roster: Roster; at: number } | undefined;

  const roster = (): Roster => {
    if (!read || Date.now() - read.at > ROSTER_FRESH_MS)
      read = { roster: readRoster(rosterFile), at: Date.now() };
    return read.roster;
  };

  const group = async (purpose: KeyName): Promise<GroupKeys> => {
    const known = groups.get(purpose);
    if (known && isCurrent(known, roster())) return known;
    const found = await findGroup(db, roster(), purpose);
    const keys = found.epoch === known?.epoch ? known : toGroupKeys(found);
    groups.set(purpose, keys);
    return keys;
  };

  const recordLie = (purpose: Purpose, identity: string, evidence: Signed): void => {
    log.error({ member: identity, purpose }, "a committee member signed a wrong share");
    recordFault(db, purpose, identity, evidence).catch((err: unknown) =>
      log.warn({ err }, "a wrong share was not recorded"),
    );
  };

  const obtain = async (request: SignRequest, key: string): Promise<Hex> => {
    const [stored] = await db.select().from(committeeSignatures).where(eq(committeeSignatures.request, key));
    if (stored) return stored.signature;
    const { members, handOver } = roster();
    const peers = [...members, ...(handOver?.dealers ?? [])];
    const signature = g1ToHex(
      await collectShares(
        await group(request.purpose),
        peers,
        request,
        recordLie.bind(null, request.purpose),
      ),
    );
    await db.insert(committeeSignatures).values({ request: key, signature }).onConflictDoNothing();
    return signature;
  };

  return {
    roster,
    group,
    sign: (request) => {
      const key = requestKey(request);
      const signing = underWay.get(key) ?? obtain(request, key).finally(() => underWay.delete(key));
      underWay.set(key, signing);
      return signing;
    },
    callback: async (batch) => {
      const { members, handOver } = roster();
      const peers = [...members, ...(handOver?.dealers ?? [])];
      const onLie = recordLie.bind(null, "callback");
      return collectCallback({ group: await group("callback"), peers, onLie }, batch);
    },
  };
}
