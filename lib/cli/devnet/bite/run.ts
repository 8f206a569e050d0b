import { existsSync, rmSync } from "node:fs";
import { keepRunning, type Stoppable } from "@/lib/cli/processes/keep-running";
import type { Signed } from "@/lib/core/committee/identity";
import { pinFile } from "@/lib/core/committee/member/order-witness";
import { recordFault } from "@/lib/core/committee/record-fault";
import type { Config } from "@/lib/core/config/config";
import { localPorts } from "@/lib/core/config/local";
import { connect } from "@/lib/core/db/connect";
import { createLog } from "@/lib/core/log";
import type { ChainOptions } from "../chain/recover";
import { memberFolder } from "../committee";
import { orderLogFile, startBiteChain } from "./chain";

export function runBiteChain(options: ChainOptions, config: Config): Promise<Stoppable> {
  const { dataDir, network } = options;
  const { rosterFile, databaseUrl, port } = config;
  if (!rosterFile) throw new Error(`${network.label} needs the committee.`);
  const ports = localPorts(port);
  // The members would hold a new chain to the last order of one whose folder was removed.
  if (!existsSync(orderLogFile(dataDir, network.chainId))) {
    for (const i of ports.committee.keys())
      rmSync(pinFile(memberFolder(rosterFile, i + 1), network.chainId), { force: true });
  }
  const onLie = (identity: string, evidence: Signed): void => void nameLiar(databaseUrl, identity, evidence);
  return keepRunning(network.label, () =>
    startBiteChain({ ...options, rosterFile, nodePort: ports.biteNode, onLie }),
  );
}

async function nameLiar(databaseUrl: string, identity: string, evidence: Signed): Promise<void> {
  console.error(`! Committee member ${identity} signed a wrong decryption share.`);
  const { db, pool } = connect(databaseUrl, 1, createLog("silent"));
  await recordFault(db, "bite", identity, evidence).catch(() =>
    console.error("! That share could not be recorded in the database."),
  );
  await pool.end();
}
