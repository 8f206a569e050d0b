import { z } from "zod";

/** A member is told where a transaction stands in a fixed order, and reads the ciphertext there for itself. */
export const decryptRequestSchema = z.object({
  chainId: z.int().positive(),
  block: z.int().min(0),
  /** The transaction's place in the block, from 0. */
  index: z.int().min(0),
  /** The epoch of the `bite` key to open it with. */
  keyEpoch: z.int().min(1),
});

export type DecryptRequest = z.output<typeof decryptRequestSchema>;

/** A member's answer, signed with its identity. It names the transaction by hash, so a wrong share is evidence on its own. */
export const decryptionShareSchema = z.object({
  transaction: z.string(),
  epoch: z.int(),
  publicKey: z.string(),
  share: z.string().max(300),
});

export type DecryptionShare = z.output<typeof decryptionShareSchema>;
