import { z } from "zod";
import { readJsonFile } from "../config/read-file";
import { identitySchema } from "./identity";

/** Every committee holds these keys. */
export const USUAL_PURPOSES = ["blocklock", "randomness", "swap", "upgrade"] as const;

/** A committee holds these only if its roster asks, since each must then be named in every hand-over. */
export const MORE_PURPOSES = [
  // Encrypted transactions. A share is public once the transaction's place in the order is fixed.
  "bite",
  // Confidential balances and amounts. A share never leaves the members.
  "confidential",
  // Signatures on a confidential token's callbacks.
  "callback",
  // Signatures on batches of messages between chains.
  "message",
] as const;

/** Each purpose has a key of its own. */
export const PURPOSES = [...USUAL_PURPOSES, ...MORE_PURPOSES] as const;

export type Purpose = (typeof PURPOSES)[number];

/** Contracts hold these keys, so they never change. The `bite` key is rotated. */
export type LastingPurpose = Exclude<Purpose, "bite">;

export const LASTING_PURPOSES = PURPOSES.filter((purpose) => purpose !== "bite");

/** A key is named by its purpose. After `bite`, which is epoch 1, come `bite-2`, `bite-3` and so on. */
export const keyNameSchema = z.union([z.enum(PURPOSES), z.templateLiteral(["bite-", z.int()])]);

export type KeyName = z.output<typeof keyNameSchema>;

export const g2Schema = z.string().regex(/^0x[0-9a-f]{256}$/, "expected a G2 point: 0x and 256 hex digits");

const peers = z
  .array(z.strictObject({ identity: identitySchema, url: z.url({ protocol: /^https?$/ }) }))
  .min(1)
  .max(64)
  .refine(
    (list) => new Set(list.map(({ identity }) => identity)).size === list.length,
    "an identity is listed twice",
  );

const rosterSchema = z
  .strictObject({
    epoch: z.int().min(1),
    threshold: z.int().min(1),
    /** A member's place in this list, from 1, is its share's index. */
    members: peers,
    /** The members of the last epoch who pass their keys on, and those keys, which stay the same. */
    handOver: z
      .strictObject({ dealers: peers, publicKeys: z.partialRecord(keyNameSchema, g2Schema) })
      .optional(),
    moreKeys: z.array(z.enum(MORE_PURPOSES)).optional(),
    /** The epoch of the `bite` key and, during a rotation, the next. */
    biteEpochs: z
      .tuple([z.int().min(1)], z.int())
      .refine(
        ([current, next = current + 1, ...more]) => next === current + 1 && more.length === 0,
        "expected one epoch, or one and the next",
      )
      .optional(),
  })
  .refine(({ threshold, members }) => threshold <= members.length, {
    path: ["threshold"],
    error: "is more than the number of members",
  });

/** Who the committee is. Every member and every gateway has the same file; only the URLs in it may differ. */
export type Roster = z.output<typeof rosterSchema>;

export type Peer = Roster["members"][number];

export function readRoster(path: string): Roster {
  return readJsonFile(path, rosterSchema);
}

export function biteEpochsOf({ biteEpochs = [1] }: Roster): [number, ...number[]] {
  return biteEpochs;
}

export function biteKeyName(epoch: number): KeyName {
  return epoch === 1 ? "bite" : `bite-${epoch}`;
}

/** Every key that the roster's members hold. Handing a key over, or listing its epochs, asks for it as `moreKeys` does. */
export function keyNamesOf(roster: Roster): KeyName[] {
  const { moreKeys = [], handOver, biteEpochs } = roster;
  const asked = new Set([...USUAL_PURPOSES, ...moreKeys, ...Object.keys(handOver?.publicKeys ?? {})]);
  return [
    ...LASTING_PURPOSES.filter((purpose) => asked.has(purpose)),
    ...(biteEpochs || asked.has("bite") ? biteEpochsOf(roster).map(biteKeyName) : []),
  ];
}
