import type { Config } from "./config";
import { readEnvironment } from "./environment";
import { localConfig } from "./local";
import { readLocalSecrets } from "./local-secrets";
import { productionConfig } from "./production";

export function loadConfig(source: Record<string, string | undefined>): Config {
  const env = readEnvironment(source);
  return env.configFile
    ? productionConfig(env, env.configFile, source)
    : localConfig(env, readLocalSecrets(env.dataDir));
}
