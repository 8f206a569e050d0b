import { type Address, encodeDeployData, formatEther, type Hex } from "viem";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import { goingFees, toSign } from "@/lib/core/chain/family";
import { RpcError } from "@/lib/core/chain/rpc";
import { ConfigError } from "@/lib/core/config/config-error";
import { confirm } from "./confirm";
import type { Entry } from "./journal";
import { addressAt, entriesOf, findDone, minedCount, type Site } from "./site";

/** Deploys a compiled contract, unless the journal shows `step` done. */
export async function create(site: Site, step: string, name: string, ...args: unknown[]): Promise<Address> {
  return addressAt(await sendStep(site, step, { data: encodeDeployData({ ...readArtifact(name), args }) }));
}

/** Sends a transaction and waits until it is confirmed, unless the journal shows `step` done. */
export async function sendStep(site: Site, step: string, call: { to?: Address; data: Hex }): Promise<Entry> {
  const done = findDone(site, step);
  if (done) return done;

  const { network, rpc, account, journal } = site;
  const from = account.address;
  const nonce = await nextNonce(site);
  const estimate = await rpc({ method: "eth_estimateGas", params: [{ from, ...call }] }).catch(
    (error: unknown) => {
      if (!(error instanceof RpcError)) throw error;
      throw new ConfigError(`${network.name} would not run "${step}": ${error.message}`);
    },
  );
  const [gas, fees] = [(BigInt(estimate) * 6n) / 5n, await goingFees(site)];
  const balance = BigInt(await rpc({ method: "eth_getBalance", params: [from, "latest"] }));
  if (balance < gas * fees.maxFeePerGas) {
    throw new ConfigError(
      `The deployer ${from} has ${formatEther(balance)} of gas on ${network.name}, and the next step may take ` +
        `${formatEther(gas * fees.maxFeePerGas)}. Send it more, and run this again.`,
    );
  }

  const raw = await account.signTransaction(toSign(network, { ...call, ...fees, gas, nonce }));
  const entry: Entry = { step, from, nonce, attempts: [raw] };
  entriesOf(site).push(entry);
  journal.save();
  await confirm(site, entry);
  if (entry.outcome === "reverted")
    throw new ConfigError(`"${step}" reverted on ${network.name}. Run this again to retry it.`);
  return entry;
}

export async function nextNonce(site: Site): Promise<number> {
  const { account, network, journal } = site;
  const last = entriesOf(site).findLast(({ from }) => from === account.address);
  const mined = await minedCount(site, account.address);
  if (!last && mined > 0) {
    throw new ConfigError(
      `The deployer ${account.address} has sent transactions on ${network.name} that ${journal.path} lacks, so the ` +
        "contracts may be there already. Restore that file, or use a new key to deploy afresh.",
    );
  }
  return Math.max(mined, (last?.nonce ?? -1) + 1);
}

/** Finishes what an earlier run left under way, and sends again what the chain has since lost. */
export async function resume(site: Site): Promise<void> {
  const mined = new Map<Address, number>();
  for (const entry of entriesOf(site)) {
    const count = mined.get(entry.from) ?? (await minedCount(site, entry.from));
    mined.set(entry.from, count);
    if (!entry.outcome || entry.nonce >= count) await confirm(site, entry);
  }
}
