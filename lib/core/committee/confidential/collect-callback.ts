import type { Hex } from "viem";
import { g1FromHex, g1ToHex } from "@/lib/protocol/bls/evm";
import { type G1, InvalidPointError } from "@/lib/protocol/bls/points";
import { combineSignatures, type Share } from "@/lib/protocol/bls/threshold";
import { type Callback, callbackMessage, callbackPoint } from "@/lib/protocol/confidential/batch";
import { askMember } from "../ask-member";
import { fastVerify } from "../fast-verify";
import type { GroupKeys } from "../find-group";
import { isSignedBy, type Signed, signedSchema } from "../identity";
import type { Peer } from "../roster";
import { type BatchName, batchKey, callbackShareSchema, parseJson } from "./messages";

export type SignedCallback = Callback & { signature: Hex };

type Asking = {
  group: GroupKeys;
  peers: Peer[];
  onLie: (identity: string, evidence: Signed) => void;
};

/** Asks every member, and joins the first threshold of shares on one same result. `undefined` while there are not that many. */
export function collectCallback(asking: Asking, name: BatchName): Promise<SignedCallback | undefined> {
  const { members, threshold } = asking.group;
  const byResult = new Map<Hex, Share<G1>[]>();
  return new Promise((resolve, reject) => {
    const answers = members.map(async (identity, position) => {
      const answer = await askForShare(asking, name, identity, position);
      if (!answer) return;
      const result = callbackMessage(name, answer.callback);
      const shares = [...(byResult.get(result) ?? []), { index: position + 1, value: answer.share }];
      byResult.set(result, shares);
      if (shares.length === threshold)
        resolve({ ...answer.callback, signature: g1ToHex(combineSignatures(shares)) });
    });
    Promise.all(answers).then(() => resolve(undefined), reject);
  });
}

async function askForShare(
  { group, peers, onLie }: Asking,
  name: BatchName,
  identity: string,
  position: number,
): Promise<{ callback: Callback; share: G1 } | undefined> {
  const [peer, key] = [peers.find((one) => one.identity === identity), group.shareKeys[position]];
  if (!peer || !key) return undefined;
  const signed = signedSchema.safeParse((await askMember(peer, "/callback", name))?.json).data;
  if (!signed || !isSignedBy(identity, "callback", signed)) return undefined;
  const said = callbackShareSchema.safeParse(parseJson(signed.body)).data;
  if (said?.batch !== batchKey(name) || said.epoch !== group.epoch) return undefined;

  const callback = { digest: name.digest, outcomes: said.outcomes, balances: said.balances };
  try {
    const share = g1FromHex(said.share);
    if (await fastVerify(share, callbackPoint(name, callback), key)) return { callback, share };
  } catch (error) {
    if (!(error instanceof InvalidPointError)) throw error;
  }
  onLie(identity, signed);
  return undefined;
}
