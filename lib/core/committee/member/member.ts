import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import { ConfigError } from "../../config/config-error";
import { readSmall } from "../../http/read-small";
import type { Log } from "../../log";
import { readRoster } from "../roster";
import { createWitness } from "./check-request";
import { readIdentity, readSettings } from "./folder";
import { holdKeys } from "./hold-keys";
import { createOrderWitness } from "./order-witness";
import { type Answer, answer, type Member } from "./routes";

const MAX_REQUEST_BYTES = 32 * 1024;

/** Runs one committee member from its folder. It needs no database, and reads only its own files and its own nodes. */
export async function startMember(folder: string, log: Log): Promise<{ stop: () => Promise<void> }> {
  const key = readIdentity(folder);
  const settings = readSettings(folder);
  const roster = readRoster(settings.rosterFile);
  if (
    ![...roster.members, ...(roster.handOver?.dealers ?? [])].some(
      ({ identity }) => identity === key.identity,
    )
  )
    throw new ConfigError(`${settings.rosterFile} does not list this member, ${key.identity}.`);
  const member: Member = {
    folder,
    key,
    holders: [],
    witnesses: settings.networks.map(createWitness),
    orders: settings.networks.filter(({ bite }) => bite).map((one) => createOrderWitness(folder, one)),
    ceremonies: {},
  };

  const keys = holdKeys(member, roster, settings.rosterFile, log);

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
  keys.start();

  return {
    stop: async () => {
      server.close().closeAllConnections();
      await Promise.all([keys.stop(), ...[...member.witnesses, ...member.orders].map((one) => one.close())]);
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
