import { parseArgs } from "node:util";
import { ChainUnavailableError } from "@/lib/core/chain/rpc";
import { ConfigError } from "@/lib/core/config/config-error";
import { readEnvironment } from "@/lib/core/config/environment";
import { loadConfig } from "@/lib/core/config/load";
import { isConnectionFailure } from "@/lib/core/db/connect";
import { migrate } from "@/lib/core/db/migrate";
import { describeError } from "@/lib/core/log";
import { VaultError } from "@/lib/core/vault/errors";
import { InvalidMotionError } from "@/lib/protocol/swaps/governance";
import { approveMotion } from "./approve-motion";
import { audit } from "./audit";
import { USAGE } from "./bootstrap/usage.mjs";
import { initMember, runMember } from "./committee";
import { deploy } from "./deploy/deploy";
import { doctor } from "./doctor/doctor";
import { masterKeyCommand } from "./master-key/command";
import { reconcile } from "./reconcile";
import { rotateBiteKey } from "./rotate-bite-key";
import { serve } from "./serve";
import { runSolver } from "./solver";
import { start } from "./supervisor/start";

class UsageError extends Error {}

async function main(): Promise<number> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      "no-pages": { type: "boolean" },
      "no-worker": { type: "boolean" },
      port: { type: "string" },
      json: { type: "boolean", default: false },
      yes: { type: "boolean" },
      withdraw: { type: "boolean" },
      wait: { type: "string" },
      "keep-keys": { type: "boolean" },
      "nonces-only": { type: "boolean" },
      owner: { type: "string" },
      only: { type: "string" },
      write: { type: "boolean" },
      name: { type: "string" },
      symbol: { type: "string" },
      decimals: { type: "string" },
      "fee-bps": { type: "string" },
      help: { type: "boolean", short: "h" },
    },
  });
  const [command] = positionals;
  const pages = !values["no-pages"];
  if (values.help || command === undefined || command === "help") {
    process.stdout.write(`${USAGE}\n`);
  } else if (command === "start") {
    await start({ pages });
  } else if (command === "serve" || command === "worker") {
    const config = loadConfig(process.env);
    await serve(
      { ...config, port: values.port ? readEnvironment({ PORT: values.port }).port : config.port },
      command === "worker"
        ? { serve: false, work: true, pages: false }
        : { serve: true, work: !values["no-worker"], pages },
    );
  } else if (command === "committee") {
    const [first, second, third] = positionals.slice(1);
    if (first === "approve") {
      if (!second || !third) throw new UsageError("Name the member's folder and the message.");
      return (await approveMotion(second, third, values)) ? 0 : 1;
    }
    if (first === "rotate") {
      if (second !== "begin" && second !== "finish") throw new UsageError("Expected begin or finish.");
      await rotateBiteKey(second, third);
    } else if (first === "init" && second) initMember(second);
    else if (first && first !== "init" && !second) await runMember(first);
    else throw new UsageError("Name the member's folder.");
  } else if (command === "solver") {
    await runSolver();
  } else if (command === "migrate") {
    await migrate(loadConfig(process.env).databaseUrl);
  } else if (command === "master-key") {
    const run = masterKeyCommand(positionals.slice(1), values);
    if (!run) throw new UsageError("Expected new [KMS key], wrap <KMS key>, status or rotate.");
    return (await run()) ? 0 : 1;
  } else if (command === "reconcile") {
    await reconcile(loadConfig(process.env), values);
  } else if (command === "audit") {
    return (await audit(loadConfig(process.env), {
      json: values.json,
      dataDir: readEnvironment(process.env).dataDir,
    }))
      ? 0
      : 1;
  } else if (command === "deploy") {
    await deploy(process.env, positionals.slice(1), values);
  } else if (command === "doctor") {
    return (await doctor(values)) ? 0 : 1;
  } else {
    throw new UsageError(`There is no command "${command}".`);
  }
  return Number(process.exitCode ?? 0);
}

function explain(error: unknown): { text: string; code: number } {
  const { message, stack } = describeError(error);
  if (error instanceof UsageError || (error as NodeJS.ErrnoException).code?.startsWith("ERR_PARSE_ARGS")) {
    return { text: `${message}\n\n${USAGE}`, code: 2 };
  }
  if (isConnectionFailure(error)) {
    return {
      text: `PostgreSQL is not answering (${message}). Is Meterlock running, with the same PORT and DATABASE_URL?`,
      code: 1,
    };
  }
  const expected = [ConfigError, ChainUnavailableError, InvalidMotionError, VaultError].some(
    (kind) => error instanceof kind,
  );
  return { text: expected ? message : (stack ?? message), code: 1 };
}

const code = await main().catch((error: unknown) => {
  const { text, code: failure } = explain(error);
  process.stderr.write(`${text}\n`);
  return failure;
});
process.stdout.write("", () => process.exit(code));
