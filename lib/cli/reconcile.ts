import type { Config } from "@/lib/core/config/config";
import { ConfigError } from "@/lib/core/config/config-error";
import { type Core, checkChains, createCore } from "@/lib/core/core";
import { migrate } from "@/lib/core/db/migrate";
import { afterCommit } from "@/lib/core/db/transact";
import type { Rail } from "@/lib/core/rails/rail";
import { acceptReplaced, acceptUnrecorded, gatewaySenders } from "@/lib/core/relayer/unrecorded-nonces";
import { readKeyHolders } from "@/lib/core/vault/key-holders";
import { requireStoredKeys } from "@/lib/core/vault/take-up-keys";
import { stopFloat } from "@/lib/features/bridge/float/start-float";
import { EXPIRY_MARGIN_SECONDS, MAX_LIFETIME_SECONDS } from "@/lib/features/metered/hold-spend";
import { abandonPayouts } from "@/lib/features/restore/abandon-payouts";
import { catchUp } from "@/lib/features/restore/catch-up";
import { closePayments } from "@/lib/features/restore/close-payments";
import { countSpends } from "@/lib/features/restore/count-spends";
import { findSales, readPayees } from "@/lib/features/restore/find-sales";
import { lockKeys } from "@/lib/features/restore/lock-keys";
import { formatUsd } from "@/lib/protocol/money";
import { featuresFor } from "./features";
import { SEALED_COLUMNS } from "./master-key/sealed-columns";

export type ReconcileOptions = { wait?: string; "keep-keys"?: boolean; "nonces-only"?: boolean };

/** Makes a database that was restored from a backup safe to serve from. It sends nothing, and can be cut off and run again. */
export async function reconcile(config: Config, options: ReconcileOptions): Promise<void> {
  const { wait = String(MAX_LIFETIME_SECONDS + EXPIRY_MARGIN_SECONDS) } = options;
  if (!/^\d{1,4}$/.test(wait)) throw new ConfigError("--wait: expected whole seconds, up to 9999.");
  await migrate(config.databaseUrl);
  const core = createCore({ ...config, logLevel: "silent" });
  try {
    await checkChains(core);
    if (!options["nonces-only"]) await repair(core, Number(wait), options["keep-keys"] ?? false);
    // Last, because it is what lets the gateway start.
    for (const sender of gatewaySenders(core)) {
      const nonces = await acceptUnrecorded(sender);
      if (nonces)
        say(
          `nonces    ${sender.chain.network.id} ${sender.account.address} used ${nonces.from ?? 0} to ${nonces.to}`,
        );
    }
    say('Done. Start the gateway, then run "meterlock audit".');
  } finally {
    await core.close();
  }
}

async function repair(core: Core, waitSeconds: number, keepKeys: boolean): Promise<void> {
  if ((await readKeyHolders(core.db)).length > 0)
    throw new ConfigError("A gateway is running on this database. Stop every serve and worker first.");
  await requireStoredKeys(core, SEALED_COLUMNS);
  if (!keepKeys) {
    const { sessions, serviceKeys, meteredKeys, agentKeys } = await lockKeys(core.db);
    say(
      `locked    sessions ended: ${sessions}, service keys revoked: ${serviceKeys}, metered keys paused: ${meteredKeys}, agent keys paused: ${agentKeys}`,
    );
  }

  const payees = await readPayees(core.db);
  const features = featuresFor(core.config);
  for (const feature of features) await feature.prepare?.(core);
  for (const feature of features) feature.start?.(core);
  await stopFloat(core);
  for (const rail of core.rails) lookForUnrecorded(rail, payees);
  say(`Reading the chains, and following them for ${waitSeconds} s while signed payments expire.`);
  const until = Date.now() + waitSeconds * 1000;
  await Promise.all(core.evm.map((network) => catchUp(core, network, until)));

  for (const { id, network, payer, payTo, transaction } of await closePayments(core.db))
    say(`closed    ${network} ${transaction} ${id} from ${payer} to ${payTo} may not have been served`);
  for (const { kind, network, amount, asset, payTo } of await abandonPayouts(core.db))
    say(
      `abandoned ${network} ${kind} of ${amount} of ${asset} from the float to ${payTo} may not have been paid`,
    );
  for (const sender of gatewaySenders(core)) await acceptReplaced(sender);
}

/** Listens after the features, in the transaction that moves the cursor, so each payment is counted exactly once. */
function lookForUnrecorded(rail: Rail, payees: Set<string>): void {
  const { id } = rail.network;
  rail.listen({
    confirmed: async (tx, uses, { timestamp }) => {
      if (uses.length === 0) return;
      const lines = [
        ...(await countSpends(tx, rail, uses, timestamp)).map(
          ({ keyId, usd, use }) => `counted   ${id} ${use.transaction} ${formatUsd(usd)} from ${keyId}`,
        ),
        ...(await findSales(tx, rail, uses, payees)).map(
          ({ transaction, transfer, asset, payer }) =>
            `no record ${id} ${transaction} ${transfer?.amount} of ${asset} from ${payer} to ${transfer?.to}`,
        ),
      ];
      afterCommit(tx, () => lines.forEach(say));
    },
    // The metered feature's own listener takes a counted payment back.
    rewind: async () => {},
  });
}

function say(line: string): void {
  process.stdout.write(`${line}\n`);
}
