import { type Address, encodeFunctionData, type Hex, keccak256, stringToHex, zeroHash } from "viem";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import type { NetworkConfig } from "@/lib/core/config/config";
import { ConfigError } from "@/lib/core/config/config-error";
import { ROUTER_STEP } from "./parts";
import { type RouterCall, routerSettings } from "./router-calls";
import { sendStep } from "./send-step";
import { findDone, type Site } from "./site";

const ADMIN_ROLE = keccak256(stringToHex("ADMIN_ROLE"));
const ROLE_GRANTER = zeroHash;

/** A transaction that only the router's admin can send. */
export type OwnerCall = { network: string; call: string; to: Address; data: Hex };

/**
 * Opens the router's routes to `targets`, then hands it to `owner`. Once that is done, it returns the calls that are
 * missing and sends none. What it has set once it never sets again, so the admin's later changes stay.
 */
export async function wireRouter(site: Site, targets: NetworkConfig[], owner: Address): Promise<OwnerCall[]> {
  const { network, rpc, contracts } = site;
  const { router: to, bridge } = contracts;
  if (!to || !bridge) return [];
  const { abi } = readArtifact("Router");
  const deployer = site.account.address;
  const encode = ({ functionName, args }: RouterCall): Hex => encodeFunctionData({ abi, functionName, args });
  const words = ({ functionName, args }: RouterCall): string => `${functionName}(${args.join(", ")})`;
  const stepOf = (call: RouterCall): string => `${words(call)} on ${to}`;
  const send = (call: RouterCall): Promise<unknown> =>
    sendStep(site, stepOf(call), { to, data: encode(call) });
  const isTrue = async (view: RouterCall): Promise<boolean> =>
    BigInt(await rpc({ method: "eth_call", params: [{ to, data: encode(view) }, "latest"] })) === 1n;
  const holds = (role: Hex, account = deployer): Promise<boolean> =>
    isTrue({ functionName: "hasRole", args: [role, account] });

  const maker = findDone(site, ROUTER_STEP)?.from ?? deployer;
  if (maker !== deployer && maker !== owner && (await holds(ROLE_GRANTER, maker))) {
    throw new ConfigError(
      `${maker} made the router on ${network.name} and has not handed it over. Run this again with that key.`,
    );
  }

  const left: OwnerCall[] = [];
  const isAdmin = await holds(ADMIN_ROLE);
  for (const setting of routerSettings(network, targets, bridge)) {
    if (findDone(site, stepOf(setting)) || (await isTrue(setting.isSet))) continue;
    if (isAdmin) await send(setting);
    else left.push({ network: network.name, call: words(setting), to, data: encode(setting) });
  }

  if (owner !== deployer && findDone(site, ROUTER_STEP) && (await holds(ROLE_GRANTER))) {
    for (const role of [ROLE_GRANTER, ADMIN_ROLE])
      await send({ functionName: "grantRole", args: [role, owner] });
    for (const role of [ADMIN_ROLE, ROLE_GRANTER])
      await send({ functionName: "renounceRole", args: [role, deployer] });
  }
  return left;
}
