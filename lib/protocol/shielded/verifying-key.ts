import { bn254 } from "@noble/curves/bn254.js";
import { z } from "zod";
import { DEVELOPMENT_ALPHA } from "./development-alpha.mjs";

export type G1Point = readonly [bigint, bigint];
/** Each coordinate has its imaginary part first, as the pairing precompile takes it. */
export type G2Point = readonly [readonly [bigint, bigint], readonly [bigint, bigint]];

export interface VerifyingKey {
  alpha: G1Point;
  beta: G2Point;
  gamma: G2Point;
  delta: G2Point;
  /** The constant term, then one point for each public input. */
  ic: readonly G1Point[];
}

const PUBLIC_INPUTS = 6;

const coordinate = z
  .string()
  .regex(/^\d{1,77}$/)
  .transform(BigInt)
  .refine((value) => value < bn254.fields.Fp.ORDER, "is past the field size");
const g1 = z.tuple([coordinate, coordinate, z.literal("1")]).transform(([x, y]): G1Point => [x, y]);
const complex = z
  .tuple([coordinate, coordinate])
  .transform(([real, imaginary]) => [imaginary, real] as const);
const g2 = z
  .tuple([complex, complex, z.tuple([z.literal("1"), z.literal("0")])])
  .transform(([x, y]): G2Point => [x, y]);

const keyFile = z.object({
  protocol: z.literal("groth16"),
  curve: z.literal("bn128"),
  vk_alpha_1: g1,
  vk_beta_2: g2,
  vk_gamma_2: g2,
  vk_delta_2: g2,
  IC: z.array(g1).length(PUBLIC_INPUTS + 1),
});

/** Reads the parsed JSON that `snarkjs zkey export verificationkey` writes. */
export function parseVerifyingKey(json: unknown): VerifyingKey {
  const { data, error } = keyFile.safeParse(json);
  if (error) {
    const [issue] = error.issues;
    const where = issue?.path.join(".") || "the file";
    throw new Error(`This is not a verifying key of the spend circuit (${where}: ${issue?.message}).`);
  }
  const { vk_alpha_1: alpha, vk_beta_2: beta, vk_gamma_2: gamma, vk_delta_2: delta, IC: ic } = data;
  return { alpha, beta, gamma, delta, ic };
}

/** Whether one machine made this key, with no ceremony. */
export function isDevelopmentKey({ alpha }: Pick<VerifyingKey, "alpha">): boolean {
  const { x, y } = bn254.G1.Point.BASE.multiplyUnsafe(DEVELOPMENT_ALPHA).toAffine();
  return alpha[0] === x && alpha[1] === y;
}

/**
 * Whether both phases of a ceremony had a contribution. Before the first, alpha is the generator. Before the second,
 * delta equals gamma, and anyone can forge a proof.
 */
export function hasContributions({ alpha, gamma, delta }: Omit<VerifyingKey, "ic">): boolean {
  // A point and its negative share their x, and either is as bad.
  const sameX = gamma[0].every((part, index) => part === delta[0][index]);
  return alpha[0] !== bn254.G1.Point.BASE.toAffine().x && !sameX;
}
