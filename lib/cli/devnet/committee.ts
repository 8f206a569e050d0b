import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { memberBundle } from "@/lib/cli/bootstrap/checkout.mjs";
import { StartError } from "@/lib/cli/bootstrap/start-error.mjs";
import { startChild } from "@/lib/cli/processes/child";
import { keepRunning, type Stoppable, startTogether } from "@/lib/cli/processes/keep-running";
import { askMember } from "@/lib/core/committee/ask-member";
import { fetchCertificate } from "@/lib/core/committee/find-group";
import { ensureIdentity, type Settings } from "@/lib/core/committee/member/folder";
import {
  biteEpochsOf,
  biteKeyName,
  type KeyName,
  LASTING_PURPOSES,
  type LastingPurpose,
  MORE_PURPOSES,
  type Roster,
  readRoster,
} from "@/lib/core/committee/roster";
import type { Config } from "@/lib/core/config/config";
import { localPorts } from "@/lib/core/config/local";
import { writePrivateJson } from "@/lib/core/config/write-file";

const THRESHOLD = 3;
const CONFIRMATIONS = 2;
const KEYS_WAIT_MS = 120_000;

export type CommitteeKeys = Record<LastingPurpose, string>;

export type LocalCommittee = Stoppable & { keys: CommitteeKeys };

/** Five members, each a process with its own folder. On the first start they make their keys together. */
export async function runCommittee(
  dataDir: string,
  config: Config,
  rosterFile: string,
): Promise<LocalCommittee> {
  const networks = config.networks.map(({ chainId, rpcUrl, contracts, bite }) => ({
    chainId,
    rpcUrl,
    confirmations: CONFIRMATIONS,
    randomnessSender: contracts.randomnessSender,
    router: contracts.router,
    messageProxy: contracts.messageProxy,
    confidentialTokens: contracts.confidentialToken ? [contracts.confidentialToken] : [],
    bite,
  }));
  const members = localPorts(config.port).committee.map((port, i) => {
    const name = `member-${i + 1}`;
    const folder = memberFolder(rosterFile, i + 1);
    writePrivateJson(join(folder, "member.json"), {
      host: "127.0.0.1",
      port,
      rosterFile: "../roster.json",
      networks,
    } satisfies Settings);
    return { name, folder, peer: { identity: ensureIdentity(folder), url: `http://127.0.0.1:${port}` } };
  });
  const { biteEpochs } = existsSync(rosterFile) ? readRoster(rosterFile) : { biteEpochs: undefined };
  const roster: Roster = {
    epoch: 1,
    threshold: THRESHOLD,
    members: members.map(({ peer }) => peer),
    moreKeys: [...MORE_PURPOSES],
    biteEpochs,
  };
  writePrivateJson(rosterFile, roster);

  const running = await startTogether(
    members.map(({ name, folder, peer }) =>
      keepRunning(`Committee ${name}`, async () => {
        const child = await startChild(process.execPath, [memberBundle, folder], {
          name,
          dataDir,
          stopSignal: "SIGTERM",
        });
        await child.waitUntil(async () => (await askMember(peer, "/status")) !== undefined);
        return child;
      }),
    ),
  );
  try {
    // One at a time: the members make them side by side, and every question takes from that.
    const keys: [LastingPurpose, string][] = [];
    for (const purpose of LASTING_PURPOSES) keys.push([purpose, await waitForKey(roster, purpose, dataDir)]);
    if (networks.some(({ bite }) => bite))
      await waitForKey(roster, biteKeyName(biteEpochsOf(roster)[0]), dataDir);
    return { ...running, keys: Object.fromEntries(keys) as CommitteeKeys };
  } catch (error) {
    await running.stop();
    throw error;
  }
}

export function memberFolder(rosterFile: string, number: number): string {
  return join(dirname(rosterFile), `member-${number}`);
}

async function waitForKey(roster: Roster, purpose: KeyName, dataDir: string): Promise<string> {
  for (const deadline = Date.now() + KEYS_WAIT_MS; Date.now() < deadline; await sleep(200)) {
    const certificate = await fetchCertificate(roster, purpose);
    if (certificate) return certificate.group.commitments[0];
  }
  throw new StartError(
    `The committee did not make its ${purpose} key. The members' logs are in ${join(dataDir, "logs")}.`,
  );
}
