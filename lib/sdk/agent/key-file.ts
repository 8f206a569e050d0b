import { randomUUID } from "node:crypto";
import { chmod, mkdir, open, readFile, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { z } from "zod";
import { type AgentConfig, privateKeyField } from "./config";
import { AgentError } from "./errors";

const schema = z.object({
  version: z.literal(1),
  url: z.string(),
  /** Only a key that the agent made itself is stored. */
  signingKey: privateKeyField.optional(),
  /** A request that is still waiting for its answer. */
  consent: z.object({ consentToken: z.string(), authorizeUrl: z.string(), signer: z.string() }).optional(),
  grant: z.object({ key: z.string(), agentId: z.string() }).optional(),
});

export type KeyFile = z.output<typeof schema>;
export type Grant = NonNullable<KeyFile["grant"]>;

const OWNER_ONLY = 0o600;

export async function readKeyFile({ keyFile: path, url }: AgentConfig): Promise<KeyFile> {
  let stored: KeyFile;
  try {
    stored = schema.parse(JSON.parse(await readFile(path, "utf8")));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT") return { version: 1, url };
    const problem = code
      ? `cannot be read (${code})`
      : "is not an agent's key file. Move it away to ask for a new key";
    throw new AgentError("INVALID_KEY_FILE", `${path} ${problem}.`);
  }
  if (stored.url !== url)
    throw new AgentError(
      "INVALID_KEY_FILE",
      `${path} holds a key for ${stored.url}, which is not sent to ${url}.`,
    );
  // A mounted secret may be read-only.
  await chmod(path, OWNER_ONLY).catch(() => undefined);
  return stored;
}

/** The key is given once, so a crash must leave either the old file or the new one. */
export async function writeKeyFile({ keyFile: path }: AgentConfig, contents: KeyFile): Promise<void> {
  const draft = `${path}.${randomUUID()}.tmp`;
  try {
    await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    const file = await open(draft, "wx", OWNER_ONLY);
    try {
      await file.writeFile(`${JSON.stringify(contents, null, 2)}\n`);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw new AgentError(
      "INVALID_KEY_FILE",
      `${path} cannot be written (${(error as NodeJS.ErrnoException).code}).`,
    );
  }
}
