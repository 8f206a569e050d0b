import { startInstance } from "../harness/instance";

/** Starts the instance that every browser test uses. When they end, its books must balance. */
export default async function startSharedInstance(): Promise<() => Promise<void>> {
  const instance = await startInstance({
    pages: true,
    env: {
      METERLOCK_COMMITTEE: "on",
      METERLOCK_BITE: "on",
      METERLOCK_SOLANA: "on",
      METERLOCK_STELLAR: "on",
      METERLOCK_SHIELDED: "on",
    },
  });
  process.env.BROWSER_TEST_URL = instance.url;
  process.env.BROWSER_TEST_DATABASE_URL = instance.config.databaseUrl;
  process.env.BROWSER_TEST_DATA = instance.dataDir;
  return async () => {
    const audit = await instance.audit().finally(instance.stop);
    if (!audit.ok) throw new Error(`The audit failed after the browser tests:\n${audit.output}`);
  };
}
