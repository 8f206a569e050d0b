import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { z } from "zod";
import { AgentError } from "./errors";

export type AgentSettings = {
  /** The gateway's origin. */
  url?: string;
  /** What the person who approves sees. */
  name?: string;
  /** With `contractAddress` and `network`, a token that the agent claims. Alone, only a name. */
  agentId?: string | number;
  contractAddress?: string;
  network?: string;
  /** The agent's signing key. Without one, it makes and stores its own. */
  privateKey?: string;
  keyFile?: string;
};

export type AgentConfig = z.output<typeof schema> & { keyFile: string };

export type ConfigSources = AgentSettings & { configFile?: string; env?: Record<string, string | undefined> };

const DEFAULT_FILE = "meterlock-agent.json";

const VARIABLES: Record<keyof AgentSettings, string> = {
  url: "METERLOCK_URL",
  name: "METERLOCK_AGENT_NAME",
  agentId: "METERLOCK_AGENT_ID",
  contractAddress: "METERLOCK_AGENT_CONTRACT",
  network: "METERLOCK_AGENT_NETWORK",
  privateKey: "METERLOCK_AGENT_PRIVATE_KEY",
  keyFile: "METERLOCK_AGENT_KEY_FILE",
};

export const privateKeyField = z.string().regex(/^(0x)?[0-9a-f]{64}$/i, "expected 64 hex digits");

const schema = z.strictObject({
  url: z
    .url({ protocol: /^https?$/, error: "expected the gateway's http or https URL" })
    .transform((url) => new URL(url).origin),
  name: z.string().optional(),
  agentId: z.union([z.string(), z.int()]).transform(String).optional(),
  contractAddress: z.string().optional(),
  network: z.string().optional(),
  privateKey: privateKeyField.optional(),
  keyFile: z.string().optional(),
});

/** Arguments come first, then the environment, then the file. */
export async function loadConfig({
  configFile,
  env = process.env,
  ...given
}: ConfigSources): Promise<AgentConfig> {
  const fromEnv = Object.entries(VARIABLES).map(([name, variable]) => [name, env[variable] || undefined]);
  const overrides = [...fromEnv, ...Object.entries(given)].filter(([, value]) => value !== undefined);
  const fromFile = await readConfigFile(configFile || env.METERLOCK_AGENT_CONFIG || undefined);
  const parsed = schema.safeParse({ ...fromFile, ...Object.fromEntries(overrides) });
  if (!parsed.success) {
    const [issue] = parsed.error.issues;
    const name = issue?.path[0] as keyof AgentSettings | undefined;
    throw new AgentError(
      "INVALID_CONFIG",
      `${name ? `${name} (${VARIABLES[name]})` : "settings"}: ${issue?.message}`,
    );
  }

  const { url, name, agentId, contractAddress, network, keyFile } = parsed.data;
  const identity = createHash("sha256").update(
    JSON.stringify([url, name, agentId, contractAddress, network]),
  );
  const folder = join(env.XDG_CONFIG_HOME || join(homedir(), ".config"), "meterlock");
  return {
    ...parsed.data,
    keyFile: resolve(keyFile ?? join(folder, `agent-${identity.digest("hex").slice(0, 16)}.json`)),
  };
}

async function readConfigFile(named: string | undefined): Promise<Record<string, unknown>> {
  const path = resolve(named ?? DEFAULT_FILE);
  try {
    const settings = z.record(z.string(), z.unknown()).parse(JSON.parse(await readFile(path, "utf8")));
    const { keyFile } = settings;
    return typeof keyFile === "string" ? { ...settings, keyFile: resolve(dirname(path), keyFile) } : settings;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" && !named) return {};
    // A parser's message quotes the text, which may hold a key.
    throw new AgentError(
      "INVALID_CONFIG",
      `${path} ${code ? `cannot be read (${code})` : "is not a JSON object"}.`,
    );
  }
}
