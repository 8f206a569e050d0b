import { type Address, encodeFunctionData } from "viem";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import { goingFees } from "@/lib/core/chain/family";
import type { LastingPurpose } from "@/lib/core/committee/roster";
import { ConfigError } from "@/lib/core/config/config-error";
import { g2FromHex, g2ToStruct } from "@/lib/protocol/bls/evm";
import { createMintable, createWrapper, type MintableFlags, readMintable } from "./confidential-tokens";
import { VERIFICATION_FEE_BPS } from "./router-calls";
import { create, nextNonce } from "./send-step";
import { addressAt, entriesOf, findDone, shortKey, type Site } from "./site";

/** Rollups charge for a transaction's data apart from its gas, which a sender cannot measure. */
const PREMIUM_PERCENT = 10n;

/** `owner` may upgrade the senders and administer the router. */
export type Governance = { owner: Address; keys: Record<LastingPurpose, string> };

/** Each adds its contracts to the site's, and leaves alone those that are there. */
export const PLAIN_PARTS = {
  async permits(site: Site): Promise<void> {
    const { relayer, contracts } = site;
    contracts.permitCollector ??= await create(
      site,
      `PermitCollector for ${relayer}`,
      "PermitCollector",
      relayer,
    );
  },
  async agents(site: Site): Promise<void> {
    const { contracts } = site;
    const agents = (contracts.agentRegistry ??= await create(site, "IdentityRegistry", "IdentityRegistry"));
    contracts.reputationRegistry ??= await create(
      site,
      `ReputationRegistry for ${agents}`,
      "ReputationRegistry",
      agents,
    );
  },
};

export const COMMITTEE_PARTS = {
  async timelock(site: Site, governance: Governance): Promise<void> {
    // The older request form is never sponsored here, as anyone could spend the relayer's gas through it.
    site.contracts.blocklockSender ??= await createSender(
      site,
      governance,
      "blocklock",
      "BlocklockSender",
      false,
    );
  },
  async randomness(site: Site, governance: Governance): Promise<void> {
    site.contracts.randomnessSender ??= await createSender(
      site,
      governance,
      "randomness",
      "RandomnessSender",
    );
  },
  async confidential(site: Site, governance: Governance): Promise<void> {
    site.contracts.confidentialToken ??= await createWrapper(site, governance);
  },
  async mintable(site: Site, governance: Governance, flags: MintableFlags): Promise<void> {
    site.contracts.mintableConfidentialToken ??= await createMintable(site, governance, readMintable(flags));
  },
  async swaps(site: Site, governance: Governance): Promise<void> {
    const { relayer, contracts } = site;
    const router = (contracts.router ??= await createRouter(site, governance.keys));
    contracts.bridge ??= await create(site, `Bridge for ${router} and ${relayer}`, "Bridge", router, relayer);
  },
  async messages(site: Site, governance: Governance): Promise<void> {
    site.contracts.messageProxy ??= await createMessageProxy(site, governance);
  },
};

/** The keys that go into each part's contracts. No other is asked of the committee. */
export const KEYS_OF_PARTS: Record<string, LastingPurpose[]> = {
  timelock: ["blocklock"],
  randomness: ["randomness"],
  confidential: ["confidential", "callback"],
  mintable: ["confidential", "callback"],
  swaps: ["swap", "upgrade"],
  messages: ["message"],
} satisfies Record<keyof typeof COMMITTEE_PARTS, LastingPurpose[]>;

/** The committee's parts that are deployed without being asked for. */
export const USUAL_COMMITTEE_PARTS = ["timelock", "randomness", "swaps"];

async function createMessageProxy(site: Site, { owner, keys }: Governance): Promise<Address> {
  const { x, y } = g2ToStruct(g2FromHex(keys.message));
  const key = shortKey(keys.message);
  const step = `MessageProxy for ${site.relayer}, ${owner} and ${key}`;
  if (entriesOf(site).some((entry) => entry.step.startsWith("MessageProxy for ") && entry.outcome === "done"))
    requireMadeWith(site, "MessageProxy", "MessageProxy for ", step);
  const validator = await create(
    site,
    `message validator for ${key}`,
    "BLSBN254SignatureScheme",
    x,
    y,
    "message-v1",
  );
  return create(site, step, "MessageProxy", validator, owner, site.relayer);
}

async function createSender(
  site: Site,
  { owner, keys }: Governance,
  purpose: LastingPurpose,
  name: string,
  ...more: unknown[]
): Promise<Address> {
  const step = `${name} for ${site.relayer}, ${owner} and ${shortKey(keys[purpose])}`;
  const done = findDone(site, `${name} proxy`);
  if (done) {
    requireMadeWith(site, name, `${name} for `, step);
    return addressAt(done);
  }
  const settings = {
    publicKey: g2ToStruct(g2FromHex(keys[purpose])),
    owner,
    operator: site.relayer,
    minGasPrice: (await goingFees(site)).maxFeePerGas,
    premiumPercent: PREMIUM_PERCENT,
  };
  return create(site, `${name} proxy`, "SenderProxy", await create(site, step, name, settings, ...more));
}

export const ROUTER_STEP = "Router proxy";

/** The deployer is the first admin, so that it can wire the router before handing it over. */
async function createRouter(site: Site, keys: Governance["keys"]): Promise<Address> {
  const stepOf = (purpose: LastingPurpose): string => `${purpose} validator for ${shortKey(keys[purpose])}`;
  const done = findDone(site, ROUTER_STEP);
  if (done) {
    for (const purpose of ["swap", "upgrade"] as const)
      requireMadeWith(site, "Router", `${purpose} validator for `, stepOf(purpose));
    return addressAt(done);
  }
  const scheme = (purpose: LastingPurpose): Promise<Address> => {
    const { x, y } = g2ToStruct(g2FromHex(keys[purpose]));
    return create(site, stepOf(purpose), "BLSBN254SignatureScheme", x, y, `${purpose}-v1`);
  };
  const validators = [await scheme("swap"), await scheme("upgrade")];

  const router = await foreseeRouter(site);
  const executor = await create(site, `HookExecutor for ${router}`, "HookExecutor", router);
  const book = await create(site, `SwapBook for ${router}`, "SwapBook", executor);
  const code = await create(site, `Router for ${router}`, "Router", book);
  if (addressAt({ from: site.account.address, nonce: await nextNonce(site) }) !== router)
    return createRouter(site, keys);
  const initialize = encodeFunctionData({
    abi: readArtifact("Router").abi,
    functionName: "initialize",
    args: [site.account.address, ...validators, VERIFICATION_FEE_BPS],
  });
  return create(site, ROUTER_STEP, "RouterProxy", code, initialize);
}

/**
 * The hook executor names the proxy, which comes three nonces after it. An earlier run's executor serves only if
 * nothing but its own steps has taken a nonce since.
 */
async function foreseeRouter(site: Site): Promise<Address> {
  const [from, next] = [site.account.address, await nextNonce(site)];
  for (const made of [3, 2, 1]) {
    const router = addressAt({ from, nonce: next + 3 - made });
    const steps = entriesOf(site).filter(
      ({ step, outcome }) => step.endsWith(` for ${router}`) && outcome === "done",
    );
    if (steps.length === made) return router;
  }
  return addressAt({ from, nonce: next + 3 });
}

/** A proxy takes up the last step of its kind, so any other would hand out a contract that obeys other keys. */
export function requireMadeWith(site: Site, contract: string, kind: string, wanted: string): void {
  const made = entriesOf(site).findLast(({ step, outcome }) => step.startsWith(kind) && outcome === "done");
  if (made?.step === wanted) return;
  throw new ConfigError(
    `The ${contract} on ${site.network.name} was made with "${made?.step}", and these settings need "${wanted}". For new contracts, use a copy of the config file and a new deployer key.`,
  );
}
