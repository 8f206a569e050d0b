import mcl from "mcl-wasm";
import { oncePer } from "../async/memoize";
import { type G1, G2 } from "@/lib/protocol/bls/points";

let loading: Promise<void> | undefined;

const toMclG2 = oncePer((point: G2): mcl.G2 => {
  const { x, y } = point.toAffine();
  const converted = new mcl.G2();
  converted.setStr(`1 ${x.c0} ${x.c1} ${y.c0} ${y.c1}`, 10);
  return converted;
});

function toMclG1(point: G1): mcl.G1 {
  const { x, y } = point.toAffine();
  const converted = new mcl.G1();
  converted.setStr(`1 ${x} ${y}`, 10);
  return converted;
}

/** `verify` from `lib/protocol/bls`, several times faster, for points that were checked as they were decoded. */
export async function fastVerify(signature: G1, message: G1, publicKey: G2): Promise<boolean> {
  return (await loadFastVerify())(signature, message, publicKey);
}

/** The same, for a caller that cannot wait at each check. */
export async function loadFastVerify(): Promise<typeof verifyLoaded> {
  await (loading ??= mcl.init(mcl.BN_SNARK1));
  return verifyLoaded;
}

function verifyLoaded(signature: G1, message: G1, publicKey: G2): boolean {
  if (signature.is0() || message.is0() || publicKey.is0()) return false;
  const left = mcl.millerLoop(toMclG1(signature.negate()), toMclG2(G2.BASE));
  const right = mcl.millerLoop(toMclG1(message), toMclG2(publicKey));
  return mcl.finalExp(mcl.mul(left, right)).isOne();
}
