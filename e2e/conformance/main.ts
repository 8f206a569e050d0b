import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { BITE_CHECKS } from "./bite";
import { BLS_CHECKS } from "./bls";
import type { Check } from "./check";
import { startSolidityChecks } from "./solidity";
import { TLOCK_CHECKS } from "./tlock";

const CHECKS: Record<string, Check> = { ...BITE_CHECKS, ...BLS_CHECKS, ...TLOCK_CHECKS };

const folder = process.argv[2];
if (!folder) {
  console.error("Usage: npm run conformance -- <folder of test vectors>");
  process.exit(2);
}

const directory = resolve(process.env.INIT_CWD ?? ".", folder);
const names = readdirSync(directory)
  .filter((file) => file.endsWith(".json"))
  .toSorted();
const solidity = await startSolidityChecks();
let [passed, failed] = [0, 0];

async function runFile(name: string, label: string, check: Check): Promise<void> {
  const file = JSON.parse(readFileSync(join(directory, name), "utf8"));
  const failures: string[] = [];
  for (const [i, vector] of file.cases.entries()) {
    try {
      await check(vector, file);
    } catch (error) {
      failures.push(`      case ${i}: ${(error as Error).message}`);
    }
  }
  const good = file.cases.length - failures.length;
  console.log(
    [
      `${failures.length > 0 ? "FAIL" : "ok  "}  ${label}: ${good} of ${file.cases.length}`,
      ...failures.slice(0, 5),
    ].join("\n"),
  );
  passed += good;
  failed += failures.length;
}

try {
  for (const name of names) {
    const [check, inSolidity] = [CHECKS[name], solidity.checks[name]];
    if (check) await runFile(name, name, check);
    else console.log(`-     ${name}: not a format that Meterlock implements`);
    if (inSolidity) await runFile(name, `${name}, in Solidity`, inSolidity);
  }
} finally {
  await solidity.stop();
}
console.log(`conformance: ${passed} passed, ${failed} failed`);
process.exit(failed > 0 || passed === 0 ? 1 : 0);
