import { collectDecryption } from "@/lib/core/committee/collect-decryption";
import type { DecryptRequest } from "@/lib/core/committee/decrypt-request";
import {
  CommitteeUnavailableError,
  fetchCertificate,
  type GroupKeys,
  toGroupKeys,
} from "@/lib/core/committee/find-group";
import { isCurrent } from "@/lib/core/committee/group";
import type { Signed } from "@/lib/core/committee/identity";
import { biteEpochsOf, biteKeyName, type Roster, readRoster } from "@/lib/core/committee/roster";
import {
  type Call,
  decodeCall,
  keyPosition,
  parseEnvelope,
  WrongEpochError,
} from "@/lib/protocol/bite/envelope";
import { g2ToBiteHex } from "@/lib/protocol/bite/points";
import {
  InvalidCiphertextError,
  isWellFormed,
  open,
  wrappedKeyAt,
} from "@/lib/protocol/bite/threshold-cipher";
import type { Transaction } from "./transaction";

export type Decrypted = { call: Call } | { reason: string };

export type OnLie = (identity: string, evidence: Signed) => void;

/** The chain's side of the committee. Both throw `CommitteeUnavailableError`. */
export type Opener = {
  committees: () => Promise<{ commonBLSPublicKey: string; epochId: number }[]>;
  decrypt: (transaction: Transaction, place: Omit<DecryptRequest, "keyEpoch">) => Promise<Decrypted>;
};

type LiveKey = { keyEpoch: number; group: GroupKeys };

export function createOpener(rosterFile: string, onLie: OnLie): Opener {
  const groups = new Map<number, GroupKeys>();

  /** While a hand-over is unfinished, the group before it. */
  const findGroup = async (roster: Roster, keyEpoch: number): Promise<GroupKeys | undefined> => {
    const known = groups.get(keyEpoch);
    if (known && isCurrent(known, roster)) return known;
    const certificate = await fetchCertificate(roster, biteKeyName(keyEpoch));
    if (certificate) groups.set(keyEpoch, toGroupKeys(certificate.group));
    return groups.get(keyEpoch);
  };

  /** The next key counts only once its ceremony has ended. */
  const liveKeys = async (roster: Roster): Promise<[LiveKey, ...LiveKey[]]> => {
    const [current, next] = biteEpochsOf(roster);
    const group = await findGroup(roster, current);
    if (!group) throw new CommitteeUnavailableError(`no member has the bite key of epoch ${current} yet`);
    const coming = next && (await findGroup(roster, next));
    return [{ keyEpoch: current, group }, ...(coming ? [{ keyEpoch: next, group: coming }] : [])];
  };

  const decrypt: Opener["decrypt"] = async ({ hash, data }, place) => {
    const roster = readRoster(rosterFile);
    try {
      const envelope = parseEnvelope(data);
      const live = await liveKeys(roster);
      const { keyEpoch, group } = live.find((one) => one.keyEpoch === envelope.epoch) ?? live[0];
      const position = keyPosition(envelope, keyEpoch);
      const key = wrappedKeyAt(envelope.ciphertext, position);
      if (!isWellFormed(key))
        throw new InvalidCiphertextError("The ciphertext is malformed: its proof W does not match U and V.");

      const peers = [...roster.members, ...(roster.handOver?.dealers ?? [])];
      const sealed = { request: { ...place, keyEpoch }, hash, key };
      const joined = await collectDecryption(group, peers, sealed, onLie);
      return { call: decodeCall(open(envelope.ciphertext, joined, position)) };
    } catch (error) {
      if (error instanceof InvalidCiphertextError || error instanceof WrongEpochError)
        return { reason: error.message };
      throw error;
    }
  };

  return {
    decrypt,
    committees: async () =>
      (await liveKeys(readRoster(rosterFile))).map(({ keyEpoch, group }) => ({
        commonBLSPublicKey: g2ToBiteHex(group.publicKey),
        epochId: keyEpoch,
      })),
  };
}
