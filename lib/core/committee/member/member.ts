import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { ConfigError } from "../../config/config-error";
import { readSmall } from "../../http/read-small";
import type { Log } from "../../log";
import { PURPOSES, readRoster } from "../roster";
import { createWitness } from "./check-request";
import { readIdentity, readSettings } from "./folder";
import { createKeyHolder, type KeyHolder } from "./key-holder";
import { planFor } from "./plan";
import { type Answer, answer, type Member } from "./routes";

const MAX_REQUEST_BYTES = 32 * 1024;
const WAITING_MS = 150;
const STUCK_MS = 5000;

/** Runs one committee member from its folder. It needs no database, and reads only its own files and its own nodes. */
export async function startMember(folder: string, log: Log): Promise<{ stop: () => Promise<void> }> {
  const key = readIdentity(folder);
  const settings = readSettings(folder);
  const roster = readRoster(settings.rosterFile);
  const holders = PURPOSES.map((purpose) => planFor(roster, purpose))
    .filter(({ members, dealers }) =>
      [...members, ...dealers].some(({ identity }) => identity === key.identity),
    )
    .map((plan) => createKeyHolder(folder, key, plan));
  if (holders.length === 0)
    throw new ConfigError(`${settings.rosterFile} does not list this member, ${key.identity}.`);
  const member: Member = {
    folder,
    key,
    holders,
    witnesses: settings.networks.map(createWitness),
    ceremonies: {},
  };

  const server = createServer(async (req, res) => {
    const [status, body] = await handle(member, req, log);
    res.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  });
  await once(server.listen(settings.port, settings.host), "listening").catch(
    (error: NodeJS.ErrnoException) => {
      throw new ConfigError(`Cannot listen on ${settings.host}:${settings.port} (${error.code}).`);
    },
  );
  log.info({ identity: key.identity, port: settings.port }, "listening");

  const stopping = new AbortController();
  const ceremonies = holders.map((holder) => runCeremony(member, holder, log, stopping.signal));
  return {
    stop: async () => {
      stopping.abort();
      server.close().closeAllConnections();
      await Promise.all([...ceremonies, ...member.witnesses.map((witness) => witness.close())]);
    },
  };
}

async function handle(member: Member, req: IncomingMessage, log: Log): Promise<Answer> {
  const body: unknown = await readSmall(req, MAX_REQUEST_BYTES)
    .then((bytes) => JSON.parse(bytes.toString()))
    .catch(() => undefined);
  try {
    return await answer(member, `${req.method} ${req.url}`, body);
  } catch (error) {
    log.warn({ err: error }, "a request failed");
    return [503, { error: "chain_unavailable", message: "This member cannot read the chain." }];
  }
}

async function runCeremony(
  { ceremonies }: Member,
  holder: KeyHolder,
  log: Log,
  signal: AbortSignal,
): Promise<void> {
  const { purpose, epoch } = holder.plan;
  while (!signal.aborted) {
    const [state, stuck] = await holder.advance().then(
      (waiting) => [waiting, false] as const,
      (error: Error) => [error.message, true] as const,
    );
    if (state === null) {
      delete ceremonies[purpose];
      return log.info(
        { purpose, epoch, publicKey: holder.active()?.certificate.group.commitments[0] },
        "the key is ready",
      );
    }
    if (state !== ceremonies[purpose]) log[stuck ? "error" : "info"]({ purpose, epoch }, state);
    ceremonies[purpose] = state.slice(0, 500);
    await sleep(stuck ? STUCK_MS : WAITING_MS, undefined, { signal }).catch(() => {});
  }
}
