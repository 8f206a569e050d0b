import { chacha20poly1305 } from "@noble/ciphers/chacha.js";
import { bytesToNumberBE, numberToBytesBE } from "@noble/curves/utils.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { type G1, type G2, InvalidPointError } from "../bls/points";
import { randomSecretKey } from "../bls/signature";
import { combineSecret, InvalidSharesError, type Share, splitSecret } from "../bls/threshold";
import { type Ciphertext, CiphertextError, decrypt, encrypt } from "./ibe";

/** Chooses the blocks to which a key's shares are sealed. */
export interface SlotScheduler {
  /** `count` different heights, all above `currentHeight`. */
  schedule(count: number, currentHeight: bigint): bigint[];
}

/** Spreads the slots evenly over the next `distance` blocks, with the last at the end. */
export function distanceScheduler(distance: bigint): SlotScheduler {
  return {
    schedule: (count, currentHeight) => {
      if (distance < count) throw new InvalidSharesError(`${count} slots do not fit in ${distance} blocks.`);
      return Array.from(
        { length: count },
        (_, i) => currentHeight + (distance * BigInt(i + 1)) / BigInt(count),
      );
    },
  };
}

export type SlotMessage = {
  chainId: number;
  threshold: number;
  slots: { height: bigint; share: Ciphertext }[];
  payload: Uint8Array;
};

export type SlotPlan = {
  chainId: number;
  publicKey: G2;
  currentHeight: bigint;
  threshold: number;
  count: number;
  scheduler: SlotScheduler;
};

/** Each message has its own key, so the nonce can be fixed. */
const NONCE = new Uint8Array(12);

/** Encrypts a message of any length under a fresh key, and seals each of that key's shares to a block of its own. */
export function sealToSlots(
  { chainId, publicKey, currentHeight, threshold, count, scheduler }: SlotPlan,
  message: Uint8Array,
): SlotMessage {
  const secret = randomSecretKey();
  const { shares } = splitSecret(secret, threshold, count);
  const heights = scheduler.schedule(count, currentHeight);
  if (
    heights.length !== count ||
    new Set(heights).size !== count ||
    heights.some((height) => height <= currentHeight)
  ) {
    throw new InvalidSharesError(
      `The scheduler must give ${count} different heights above ${currentHeight}.`,
    );
  }
  const slots = heights.map((height, i) => ({
    height,
    share: encrypt(
      { chainId, publicKey, condition: { kind: "height", value: height } },
      numberToBytesBE(shares[i]?.value ?? 0n, 32),
    ),
  }));
  return { chainId, threshold, slots, payload: cipherFor(secret).encrypt(message) };
}

/** Opens a message from exactly `threshold` of its slots. `secrets` holds signatures by height; wrong ones are passed over. */
export function openFromSlots(
  { chainId, threshold, slots, payload }: SlotMessage,
  secrets: ReadonlyMap<bigint, G1>,
): Uint8Array {
  const shares: Share<bigint>[] = [];
  for (const [i, { height, share }] of slots.entries()) {
    const secret = secrets.get(height);
    if (!secret || shares.length === threshold) continue;
    try {
      shares.push({ index: i + 1, value: bytesToNumberBE(decrypt(chainId, share, secret)) });
    } catch (error) {
      if (!(error instanceof CiphertextError || error instanceof InvalidPointError)) throw error;
    }
  }
  if (shares.length < threshold)
    throw new InvalidSharesError(
      `${shares.length} of the message's slots are open, and it needs ${threshold}.`,
    );
  try {
    return cipherFor(combineSecret(shares)).decrypt(payload);
  } catch {
    throw new CiphertextError("The message is damaged.");
  }
}

function cipherFor(secret: bigint): ReturnType<typeof chacha20poly1305> {
  return chacha20poly1305(sha256(numberToBytesBE(secret, 32)), NONCE);
}
