import type { NetworkConfig } from "@/lib/core/config/config";
import { Chain } from "../harness/chain";
import { startInstance } from "../harness/instance";
import type { Payer } from "../harness/payer";
import { activityAtScale } from "./activity-at-scale";
import { bite } from "./bite";
import { clientSize } from "./client-size";
import { committeeGas } from "./committee-gas";
import { concurrentSettles } from "./concurrent-settles";
import { fileMemory } from "./file-memory";
import { freeRoute } from "./free-route";
import { gasPerPayment } from "./gas-per-payment";
import { largeAnswer } from "./large-answer";
import { limitCheck } from "./limit-check";
import { paidCalls } from "./paid-calls";
import { describeMachine, formatTable } from "./report";
import type { Row, Scenario } from "./scenario";
import { shielded } from "./shielded";
import { solanaVerify } from "./solana-verify";
import { startReference } from "./start-reference";
import { swaps } from "./swaps";
import { timelockSpeed } from "./timelock-speed";
import { verifyRate } from "./verify-rate";

const SCENARIOS: Record<string, Scenario> = {
  verify: verifyRate,
  "solana-verify": solanaVerify,
  free: freeRoute,
  paid: paidCalls,
  gas: gasPerPayment,
  "committee-gas": committeeGas,
  settle: concurrentSettles,
  limit: limitCheck,
  activity: activityAtScale,
  timelock: timelockSpeed,
  bite,
  file: fileMemory,
  "large-answer": largeAnswer,
  swaps,
  shielded,
  "client-size": clientSize,
};
const PAYERS = 1000;
const FUNDED_AT_ONCE = 200;

async function fundPayers(chain: Chain): Promise<Payer[]> {
  console.error(`Funding ${PAYERS} payers`);
  const payers: Payer[] = [];
  while (payers.length < PAYERS) {
    payers.push(...(await Promise.all(Array.from({ length: FUNDED_AT_ONCE }, () => chain.newPayer("10")))));
  }
  return payers;
}

const names = process.argv.slice(2);
const unknown = names.find((name) => !Object.hasOwn(SCENARIOS, name));
if (unknown) {
  console.error(`There is no scenario "${unknown}". Choose from: ${Object.keys(SCENARIOS).join(", ")}.`);
  process.exit(2);
}

console.error("Starting Meterlock and the reference");
// All the load comes from one address.
const instance = await startInstance({ env: { METERLOCK_BLOCK_TIME: "1", METERLOCK_RATE_LIMIT: "100000" } });
let reference: Awaited<ReturnType<typeof startReference>> | undefined;
try {
  const chain = new Chain(instance.config.networks[0] as NetworkConfig, instance.url);
  reference = await startReference(chain);
  const facilitators = { meterlock: `${instance.url}/facilitator`, reference: reference.url };

  const chosen = Object.entries(SCENARIOS).filter(([name]) => names.length === 0 || names.includes(name));
  const paysOnChain = chosen.some(([name]) => ["verify", "paid", "gas", "settle"].includes(name));
  const payers = paysOnChain ? await fundPayers(chain) : [];

  const rows: Row[] = [];
  for (const [name, scenario] of chosen) {
    console.error(`Measuring ${name}`);
    rows.push(
      ...(await scenario({
        chain,
        gateway: instance.url,
        databaseUrl: instance.config.databaseUrl,
        payers,
        facilitators,
      })),
    );
  }
  console.log(`\n${formatTable(rows)}\n\n${await describeMachine(chain)}`);

  const audit = await instance.audit();
  if (!audit.ok) console.error(`\nThe audit failed after the run:\n${audit.output}`);
  if (!audit.ok || rows.some(({ target }) => target && !target.met)) process.exitCode = 1;
} finally {
  reference?.stop();
  await instance.stop();
}
