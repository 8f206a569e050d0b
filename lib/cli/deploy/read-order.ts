import { type Address, getAddress, type Hex, isAddress, zeroAddress } from "viem";
import { privateKeyToAddress } from "viem/accounts";
import { type NetworkConfig, repeatedNetwork } from "@/lib/core/config/config";
import { ConfigError } from "@/lib/core/config/config-error";
import { refuseDevelopmentKeys } from "@/lib/core/config/development-keys";
import { readEnvironment, type Variables } from "@/lib/core/config/environment";
import { readConfigFile, readKeys } from "@/lib/core/config/production";
import { type MintableFlags, readMintable } from "./confidential-tokens";
import { COMMITTEE_PARTS, PLAIN_PARTS, USUAL_COMMITTEE_PARTS } from "./parts";
import { readShieldedOrder, type ShieldedOrder } from "./shielded-pool";

export type DeployFlags = {
  owner?: string;
  only?: string;
  write?: boolean;
  "fee-bps"?: string;
} & MintableFlags;

/** What the command was asked to do, checked as far as can be without a node. */
export type Order = {
  configFile: string;
  /** All of the file's. */
  networks: NetworkConfig[];
  chosen: NetworkConfig[];
  rosterFile: string | null;
  key: Hex;
  relayer: Address;
  owner: Address | undefined;
  mintable: MintableFlags;
  /** Null unless a shielded pool is asked for. */
  shielded: ShieldedOrder | null;
  partsOf: (network: NetworkConfig) => string[];
};

export function readOrder(source: Variables, names: string[], flags: DeployFlags): Order {
  const { configFile, dataDir, shieldedKeys } = readEnvironment(source);
  if (!configFile)
    throw new ConfigError("Set METERLOCK_CONFIG. The local chains have their contracts already.");
  const { networks, rosterFile } = readConfigFile(configFile);
  const repeated = repeatedNetwork(networks);
  if (repeated) throw new ConfigError(repeated);
  const chosen = networks.filter(({ name }) => names.includes(name));
  if (chosen.length === 0 || chosen.length < new Set(names).size)
    throw new ConfigError(
      `Name one or more networks of ${configFile}: ${networks.map(({ name }) => name).join(", ")}.`,
    );

  const relayerKeys = readKeys(source, "METERLOCK_RELAYER_KEY");
  const [key] = readKeys(source, "METERLOCK_DEPLOYER_KEY");
  refuseDevelopmentKeys(dataDir, { METERLOCK_RELAYER_KEY: relayerKeys, METERLOCK_DEPLOYER_KEY: [key] });
  const owner = flags.owner === undefined ? undefined : readOwner(flags.owner, relayerKeys);

  const only = flags.only?.split(",");
  const known = [...Object.keys({ ...PLAIN_PARTS, ...COMMITTEE_PARTS }), "shielded"];
  if (only?.some((part) => !known.includes(part)))
    throw new ConfigError(`--only takes any of: ${known.join(",")}.`);
  if (!only?.includes("mintable") && (flags.name ?? flags.symbol ?? flags.decimals) !== undefined)
    throw new ConfigError("--name, --symbol and --decimals go with --only mintable.");
  if (only?.includes("mintable") && chosen.some(({ contracts }) => !contracts.mintableConfidentialToken))
    readMintable(flags);
  if (!only?.includes("shielded") && flags["fee-bps"] !== undefined)
    throw new ConfigError("--fee-bps goes with --only shielded.");
  const lacksCommittee = ({ family }: NetworkConfig): string | false =>
    rosterFile ? family === "arbitrum" && "the committee does not serve Arbitrum" : "there is no rosterFile";
  for (const network of chosen) {
    const [part, why] = [only?.find((name) => name in COMMITTEE_PARTS), lacksCommittee(network)];
    if (part && why) throw new ConfigError(`${network.name} cannot have ${part}: ${why}.`);
  }
  return {
    configFile,
    networks,
    chosen,
    rosterFile,
    mintable: flags,
    shielded: only?.includes("shielded") ? readShieldedOrder(shieldedKeys, flags["fee-bps"]) : null,
    key,
    relayer: privateKeyToAddress(relayerKeys[0]),
    owner,
    partsOf: (network) => only ?? ["permits", ...(lacksCommittee(network) ? [] : USUAL_COMMITTEE_PARTS)],
  };
}

function readOwner(text: string, relayerKeys: Hex[]): Address {
  if (!isAddress(text) || text === zeroAddress)
    throw new ConfigError("--owner takes an address with a right checksum.");
  const owner = getAddress(text);
  if (relayerKeys.some((key) => privateKeyToAddress(key) === owner))
    throw new ConfigError("--owner is a relayer account, from which nothing else may send.");
  return owner;
}
