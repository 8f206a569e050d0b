// Usage: node make-keys.mjs <folder with spend.r1cs> <alpha>. Writes spend.zkey and verification_key.json there.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { zKey } from "snarkjs";
import { withCurve } from "../curve.mjs";
import { makeZkey } from "./zkey.mjs";

const [folder, alpha] = process.argv.slice(2);
if (!folder || !alpha) throw new Error("Usage: node make-keys.mjs <folder with spend.r1cs> <alpha>");

await withCurve(async (curve) => {
  const zkey = await makeZkey(curve, join(folder, "spend.r1cs"), BigInt(alpha));
  writeFileSync(join(folder, "spend.zkey"), zkey);
  const key = await zKey.exportVerificationKey(zkey);
  writeFileSync(join(folder, "verification_key.json"), JSON.stringify(key, null, 1));
});
