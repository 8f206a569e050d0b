import { join } from "node:path";
import type { Address } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { tryLock } from "@/lib/cli/bootstrap/lock.mjs";
import { hasPool, requireSoundPool } from "@/lib/cli/shielded/check-pool";
import { connectNodes, WrongChainError } from "@/lib/core/chain/failover";
import { RpcError } from "@/lib/core/chain/rpc";
import { fetchCertificate } from "@/lib/core/committee/find-group";
import { keyNamesOf, readRoster } from "@/lib/core/committee/roster";
import { ConfigError } from "@/lib/core/config/config-error";
import type { Variables } from "@/lib/core/config/environment";
import { createLog } from "@/lib/core/log";
import { listConnections } from "./connect-proxies";
import { type Journal, openJournal } from "./journal";
import { COMMITTEE_PARTS, type Governance, KEYS_OF_PARTS, PLAIN_PARTS, ROUTER_STEP } from "./parts";
import { type DeployFlags, type Order, readOrder } from "./read-order";
import { resume } from "./send-step";
import { addShielded } from "./shielded-pool";
import { report, type Site } from "./site";
import { findWellKnown, requireCancun, requireSoundContracts } from "./survey";
import { type OwnerCall, wireRouter } from "./wire-router";
import { writeContracts } from "./write-contracts";

/** Puts the contracts that the named networks lack on them, and prints each one's `contracts`. */
export async function deploy(source: Variables, names: string[], flags: DeployFlags): Promise<void> {
  const order = readOrder(source, names, flags);
  const folder = `${order.configFile}.deploy`;
  const release = lockFolder(folder);
  const journal = openJournal(join(folder, "journal.json"));
  const [account, log] = [privateKeyToAccount(order.key), createLog("silent")];
  const sites: (Site & ReturnType<typeof connectNodes>)[] = order.chosen.map((network) => ({
    ...connectNodes(network, log),
    network,
    account,
    journal,
    relayer: order.relayer,
    contracts: { ...network.contracts },
  }));
  try {
    // Every network is checked before any is paid for.
    for (const site of sites) {
      const wrongChain = (await site.check()).find((fault) => fault instanceof WrongChainError);
      if (wrongChain) throw wrongChain;
      await requireCancun(site);
      await requireSoundContracts(site);
      if (order.shielded && hasPool(site.network))
        await requireSoundPool(site.rpc, site.network, order.shielded.keysFolder);
    }
    const ownerCalls = await build(order, sites, journal);
    const contracts = Object.fromEntries(
      sites.map(({ network, contracts: { multicall3: _given, ...rest } }) => [network.name, rest]),
    );
    process.stdout.write(`${JSON.stringify({ contracts, ownerCalls }, null, 2)}\n`);
    const tokens = Object.fromEntries(sites.map((site) => [site.network.name, site.confidentialToken]));
    if (flags.write) writeContracts(order.configFile, join(folder, "before.json"), contracts, tokens);
  } catch (error) {
    throw error instanceof RpcError
      ? new ConfigError(`A node answers "${error.message}". Run this again to go on.`)
      : error;
  } finally {
    await Promise.all(sites.map(({ close }) => close()));
    release();
  }
}

async function build(order: Order, sites: Site[], journal: Journal): Promise<OwnerCall[]> {
  const governed = sites.filter(({ network }) =>
    order.partsOf(network).some((part) => part in COMMITTEE_PARTS),
  );
  const owners = new Map(
    (order.shielded ? sites : governed).map((site) => [site, settleOwner(site, order.owner)]),
  );
  const wanted = governed.flatMap(({ network }) => order.partsOf(network));
  const keys = order.rosterFile && governed.length > 0 && (await fetchKeys(order.rosterFile, wanted));

  for (const site of sites) {
    const [parts, owner] = [order.partsOf(site.network), owners.get(site)];
    report(site, `${parts.join(", ")}, from ${site.account.address}`);
    await resume(site);
    await findWellKnown(site);
    for (const [name, add] of Object.entries(PLAIN_PARTS)) if (parts.includes(name)) await add(site);
    for (const [name, add] of Object.entries(COMMITTEE_PARTS))
      if (keys && owner && parts.includes(name)) await add(site, { owner, keys }, order.mintable);
    if (order.shielded && owner) await addShielded(site, owner, order.shielded);
    await requireSoundContracts(site);
  }

  // A swap to a chain with no router could be neither filled nor refunded.
  const targets = order.networks.filter(
    ({ chainId, contracts }) =>
      contracts.router ||
      journal
        .pageOf(chainId)
        .transactions.some(({ step, outcome }) => step === ROUTER_STEP && outcome === "done"),
  );
  const ownerCalls: OwnerCall[] = [];
  for (const [site, owner] of owners) {
    if (!order.partsOf(site.network).includes("swaps")) continue;
    const left = await wireRouter(site, targets, owner);
    if (left.length > 0)
      report(site, `the router's admin has ${left.length} calls to send, listed in ownerCalls`);
    ownerCalls.push(...left);
  }
  for (const site of sites) {
    if (order.partsOf(site.network).includes("messages"))
      ownerCalls.push(...(await listConnections(site, sites, order.networks)));
  }
  return ownerCalls;
}

/** Once a transaction names an owner it holds for all later runs, so that a resumed hand-over cannot leave two. */
function settleOwner({ journal, network }: Site, given: Address | undefined): Address {
  const page = journal.pageOf(network.chainId);
  const named = page.transactions.find(({ step }) => page.owner && step.includes(page.owner));
  if (!named) page.owner = given ?? page.owner;
  if (!page.owner)
    throw new ConfigError(
      "Give --owner: the wallet that will administer the contracts and may upgrade the senders.",
    );
  if (given && given !== page.owner)
    throw new ConfigError(
      `${journal.path} has ${page.owner} as the owner on ${network.name}, in "${named?.step}". If that is right, leave out --owner. If not, start again with a copy of the config file and a new deployer key.`,
    );
  return page.owner;
}

async function fetchKeys(rosterFile: string, parts: string[]): Promise<Governance["keys"]> {
  const roster = readRoster(rosterFile);
  const purposes = [...new Set(parts.flatMap((part) => KEYS_OF_PARTS[part] ?? []))];
  const lacking = purposes.filter((purpose) => !keyNamesOf(roster).includes(purpose));
  if (lacking.length > 0)
    throw new ConfigError(
      `Add ${JSON.stringify(lacking)} to moreKeys in ${rosterFile} and in every member's roster, and restart the members.`,
    );
  const keys = purposes.map(async (purpose) => {
    const certificate = await fetchCertificate(roster, purpose);
    if (!certificate)
      throw new ConfigError(
        `No member of ${rosterFile} answers with the ${purpose} key. Start them all, or use --only permits.`,
      );
    return [purpose, certificate.group.commitments[0]];
  });
  return Object.fromEntries(await Promise.all(keys)) as Governance["keys"];
}

function lockFolder(folder: string): () => void {
  let attempt: ReturnType<typeof tryLock>;
  try {
    attempt = tryLock(join(folder, "lock"));
  } catch (error) {
    throw new ConfigError(
      `${folder}, which holds the journal, cannot be written (${(error as NodeJS.ErrnoException).code}).`,
    );
  }
  if ("heldBy" in attempt)
    throw new ConfigError(`Process ${attempt.heldBy} is deploying from this file already.`);
  return attempt.release;
}
