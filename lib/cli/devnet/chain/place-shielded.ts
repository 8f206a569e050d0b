import { poseidonCode } from "@/lib/cli/shielded/poseidon";
import { artifactPlacer, placeContract } from "./place-contract";
import type { SetUpContext } from "./set-up";

const VERIFIER = "0x0402000000000000000000000000000000000141";
const POSEIDON_T3 = "0x0402000000000000000000000000000000000142";
const POSEIDON_T4 = "0x0402000000000000000000000000000000000143";

/** The pool of the chain's USDC, and its router with no fee. What the admin changes later stays. */
export async function placeShielded({
  rpc,
  network,
  relayer,
  swaps,
  shieldedKey,
}: SetUpContext): Promise<void> {
  const { shieldedPool, payoutRouter } = network.contracts;
  if (!shieldedPool || !payoutRouter || !shieldedKey || !swaps) return;
  const place = artifactPlacer(rpc);
  const [{ address: token }] = network.tokens;

  await placeContract(rpc, POSEIDON_T3, poseidonCode("PoseidonT3"));
  await placeContract(rpc, POSEIDON_T4, poseidonCode("PoseidonT4"));
  await place(VERIFIER, "Groth16Verifier", shieldedKey);
  await place(shieldedPool, "ShieldedPool", token, VERIFIER, POSEIDON_T3, POSEIDON_T4, swaps.admin, relayer);
  await place(payoutRouter, "PayoutRouter", shieldedPool, swaps.admin, 0n);
}
