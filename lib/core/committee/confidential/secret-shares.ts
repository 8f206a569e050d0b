import { z } from "zod";
import { g1FromHex, g1ToHex } from "@/lib/protocol/bls/evm";
import type { G1 } from "@/lib/protocol/bls/points";
import { sign } from "@/lib/protocol/bls/signature";
import { combineSignatures, type Share } from "@/lib/protocol/bls/threshold";
import type { Batch } from "@/lib/protocol/confidential/batch";
import { type SecretOf, secretNames } from "@/lib/protocol/confidential/compute";
import { type SecretName, secretPoint } from "@/lib/protocol/confidential/secret-point";
import { oncePer } from "../../async/memoize";
import { askMember } from "../ask-member";
import { fastVerify } from "../fast-verify";
import { type GroupKeys, toGroupKeys } from "../find-group";
import {
  decryptAs,
  encryptTo,
  type IdentityKey,
  identitySchema,
  isSignedBy,
  signAs,
  signedSchema,
} from "../identity";
import type { Member } from "../member/routes";
import type { Peer } from "../roster";
import { type BatchName, batchKey, batchNameSchema } from "./messages";

/** This member's hold on the `confidential` key. */
export type Hold = { key: IdentityKey; share: bigint; group: GroupKeys; peers: Peer[] };

/** This member's share of each secret that a batch needs. */
export type OwnShares = { name: SecretName; point: G1; share: G1 }[];

export const sharesRequestSchema = z.object({
  batch: batchNameSchema,
  from: identitySchema,
  signature: signedSchema.shape.signature,
});

type SharesRequest = z.output<typeof sharesRequestSchema>;

const keysOf = oncePer(toGroupKeys);

export function findHold({ key, holders }: Member): Hold | undefined {
  const holder = holders.find(({ plan }) => plan.purpose === "confidential");
  const active = holder?.active();
  if (!holder || !active?.share) return undefined;
  const peers = [...holder.plan.members, ...holder.plan.dealers];
  return { key, peers, share: BigInt(`0x${active.share}`), group: keysOf(active.certificate.group) };
}

export function makeOwnShares({ share }: Hold, batch: Batch): OwnShares {
  return secretNames(batch).map((name) => {
    const point = secretPoint(batch, name);
    return { name, point, share: sign(share, point) };
  });
}

/** A replay of a request gains nothing, because only its signer can read the answer. */
export function isFromMember({ key, group }: Hold, { batch, from, signature }: SharesRequest): boolean {
  const body = contextOf(group, batch, key.identity);
  return group.members.includes(from) && isSignedBy(from, "secret request", { body, signature });
}

export function sealShares({ key, group }: Hold, { batch, from }: SharesRequest, own: OwnShares): string {
  const shares = own.map(({ share }) => g1ToHex(share)).join(" ");
  return encryptTo(from, Buffer.from(shares), contextOf(group, batch, key.identity));
}

/** Joins this member's shares with those of the first peers whose shares check. `undefined` if too few do. */
export async function gatherSecrets(
  hold: Hold,
  batch: BatchName,
  own: OwnShares,
): Promise<SecretOf | undefined> {
  const { key, group } = hold;
  const good: Share<G1[]>[] = [
    { index: group.members.indexOf(key.identity) + 1, value: own.map(({ share }) => share) },
  ];
  const awaited = new Map(
    group.members
      .map((identity, position) => ({ identity, position }))
      .filter(({ identity }) => identity !== key.identity)
      .map(({ identity, position }) => [
        position,
        askPeer(hold, batch, identity).then((shares) => ({ position, shares })),
      ]),
  );
  while (good.length < group.threshold) {
    if (awaited.size === 0) return undefined;
    const { position, shares } = await Promise.race(awaited.values());
    awaited.delete(position);
    const checked = await checkShares(group, position, own, shares);
    if (checked) good.push({ index: position + 1, value: checked });
  }

  const secrets = new Map(
    own.map(({ name }, i) => [
      name,
      combineSignatures(good.flatMap(({ index, value }) => (value[i] ? { index, value: value[i] } : []))),
    ]),
  );
  return (name) => {
    const secret = secrets.get(name);
    if (!secret) throw new Error("The computation asked for a secret that its batch does not name.");
    return secret;
  };
}

function contextOf({ epoch }: GroupKeys, batch: BatchName, giver: string): string {
  return `secret shares ${epoch} ${batchKey(batch)} ${giver}`;
}

async function askPeer({ key, group, peers }: Hold, batch: BatchName, identity: string): Promise<string[]> {
  const peer = peers.find((one) => one.identity === identity);
  if (!peer) return [];
  const context = contextOf(group, batch, identity);
  const { signature } = signAs(key, "secret request", context);
  const answer = await askMember(peer, "/secrets", { batch, from: key.identity, signature });
  const sealed = z.object({ sealed: z.string() }).safeParse(answer?.json).data?.sealed;
  try {
    return sealed ? decryptAs(key, sealed, context).toString().split(" ") : [];
  } catch {
    return [];
  }
}

async function checkShares(
  { shareKeys }: GroupKeys,
  position: number,
  own: OwnShares,
  given: string[],
): Promise<G1[] | undefined> {
  const shares: G1[] = [];
  const shareKey = shareKeys[position];
  for (const [i, { point }] of own.entries()) {
    const share = readPoint(given[i] ?? "");
    if (!share || !shareKey || !(await fastVerify(share, point, shareKey))) return undefined;
    shares.push(share);
  }
  return shares;
}

function readPoint(hex: string): G1 | undefined {
  try {
    return g1FromHex(hex);
  } catch {
    return undefined;
  }
}
