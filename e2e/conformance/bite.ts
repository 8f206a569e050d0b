import assert from "node:assert/strict";
import type { Hex } from "viem";
import type { CommitteeInfo } from "@/lib/protocol/bite/answers";
import { type Call, decodeCall, keyPosition, parseEnvelope } from "@/lib/protocol/bite/envelope";
import { g2FromBiteHex } from "@/lib/protocol/bite/points";
import {
  combineShares,
  decryptionShare,
  isValidShare,
  open,
  wrappedKeyAt,
} from "@/lib/protocol/bite/threshold-cipher";
import { shareKey, splitSecret } from "@/lib/protocol/bls/threshold";
import { encryptTransaction } from "@/lib/sdk/bite";
import type { Check } from "./check";

type Committee = CommitteeInfo & { secretKey: string };

/** Opens it as a committee would: from two of three checked shares of the key. */
function openByShares(encrypted: Hex, { epochId, secretKey, commonBLSPublicKey }: Committee): Call {
  const envelope = parseEnvelope(encrypted);
  const position = keyPosition(envelope, epochId);
  const key = wrappedKeyAt(envelope.ciphertext, position);
  const { shares, commitments } = splitSecret(BigInt(`0x${secretKey}`), 2, 3);
  assert.ok(commitments[0]?.equals(g2FromBiteHex(commonBLSPublicKey)), "the public key is not the secret's");
  const given = shares.slice(1).map(({ index, value }) => ({ index, value: decryptionShare(key, value) }));
  for (const { index, value } of given)
    assert.ok(isValidShare(key, value, shareKey(commitments, index)), "a share does not verify");
  return decodeCall(open(envelope.ciphertext, combineShares(given), position));
}

export const BITE_CHECKS: Record<string, Check> = {
  "bite.json": async ({ epochs, encrypted, to, data }, file) => {
    const committees = (file.committees as Committee[]).filter(({ epochId }) =>
      (epochs as number[]).includes(epochId),
    );
    assert.equal(committees.length, (epochs as number[]).length, "an epoch has no committee");
    const ours = (await encryptTransaction({ to, data }, committees)).data;
    assert.equal(ours.length, (encrypted as Hex).length, "ours is of another length");
    for (const committee of committees) {
      assert.deepEqual(openByShares(encrypted, committee), { to, data });
      assert.deepEqual(openByShares(ours, committee), { to, data });
    }
  },
};
