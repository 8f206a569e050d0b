import {
  type Address,
  decodeAbiParameters,
  encodeAbiParameters,
  encodeFunctionData,
  getAddress,
  type Hex,
  parseAbiParameters,
  toHex,
} from "viem";
import { governanceAbi } from "./abi";

const SECONDS_SETTERS = {
  "change-upgrade-delay": "setMinimumContractUpgradeDelay",
  "change-cancellation-window": "setCancellationWindow",
} as const;
const VALIDATOR_SETTERS = {
  "change-swap-request-bls-validator": "setSwapRequestBlsValidator",
  "change-contract-upgrade-bls-validator": "setContractUpgradeBlsValidator",
} as const;

type Upgrade = {
  action: "schedule" | "cancel";
  pending: Address;
  implementation: Address;
  data: Hex;
  time: bigint;
};

export type Change =
  | Upgrade
  | { action: keyof typeof SECONDS_SETTERS; seconds: bigint }
  | { action: keyof typeof VALIDATOR_SETTERS; validator: Address };

/** One change to one router, which works only while `nonce` is that router's next. */
export type Motion = Change & { chainId: number; router: Address; nonce: bigint };

export class InvalidMotionError extends Error {
  override readonly name = "InvalidMotionError";
}

const UPGRADE = parseAbiParameters("string, address, address, address, bytes, uint256, uint256, uint256");
const SETTING = parseAbiParameters("string, address, uint256, uint256, uint256");

/** The message that the router's `…ParamsToBytes` helpers return. */
export function encodeMotion(motion: Motion): Hex {
  const { action, router, nonce } = motion;
  const chainId = BigInt(motion.chainId);
  if ("implementation" in motion) {
    const { pending, implementation, data, time } = motion;
    return encodeAbiParameters(UPGRADE, [
      action,
      router,
      pending,
      implementation,
      data,
      time,
      nonce,
      chainId,
    ]);
  }
  const value = "seconds" in motion ? motion.seconds : BigInt(motion.validator);
  return encodeAbiParameters(SETTING, [action, router, value, nonce, chainId]);
}

/** Takes only a message that it would write itself, so that what an operator is shown is all that is signed. */
export function decodeMotion(message: string): Motion {
  try {
    const motion = readMotion(message as Hex);
    if (encodeMotion(motion) === message.toLowerCase()) return motion;
  } catch {
    // Every way of being wrong gets the one error below.
  }
  throw new InvalidMotionError(
    "This is not a router's governance message. Copy it whole from the admin page.",
  );
}

function readMotion(message: Hex): Motion {
  const [action, router, value, nonce, chainId] = decodeAbiParameters(SETTING, message);
  if (action === "schedule" || action === "cancel") {
    const [, , pending, implementation, data, time, ownNonce, ownChainId] = decodeAbiParameters(
      UPGRADE,
      message,
    );
    return {
      action,
      router,
      pending,
      implementation,
      data,
      time,
      nonce: ownNonce,
      chainId: Number(ownChainId),
    };
  }
  const where = { router, nonce, chainId: Number(chainId) };
  if (isKeyOf(SECONDS_SETTERS, action)) return { ...where, action, seconds: value };
  if (isKeyOf(VALIDATOR_SETTERS, action))
    return { ...where, action, validator: getAddress(toHex(value, { size: 20 })) };
  throw new InvalidMotionError(action);
}

function isKeyOf<Table extends object>(table: Table, key: string): key is keyof Table & string {
  return Object.hasOwn(table, key);
}

export function describeChange(change: Change): string {
  if ("seconds" in change) {
    const what =
      change.action === "change-upgrade-delay" ? "delay before an upgrade" : "wait before a refund";
    return `Set the ${what} to ${change.seconds} seconds`;
  }
  if ("validator" in change) {
    const power =
      change.action === "change-swap-request-bls-validator" ? "repayments and refunds" : "upgrades";
    return `Let ${change.validator} decide all ${power}, at once`;
  }
  if (change.action === "cancel") return `Cancel the upgrade to ${change.implementation}`;
  const date = new Date(Number(change.time) * 1000);
  const when = Number.isNaN(date.getTime()) ? `Unix time ${change.time}` : date.toISOString();
  const call = change.data === "0x" ? "" : `, and call it with ${change.data}`;
  return `Upgrade to ${change.implementation} from ${when}${call}`;
}

/** The router call that carries out a change. */
export function changeCalldata(change: Change, signature: Hex): Hex {
  const abi = governanceAbi;
  if ("seconds" in change)
    return encodeFunctionData({
      abi,
      functionName: SECONDS_SETTERS[change.action],
      args: [change.seconds, signature],
    });
  if ("validator" in change)
    return encodeFunctionData({
      abi,
      functionName: VALIDATOR_SETTERS[change.action],
      args: [change.validator, signature],
    });
  if (change.action === "cancel")
    return encodeFunctionData({ abi, functionName: "cancelUpgrade", args: [signature] });
  return encodeFunctionData({
    abi,
    functionName: "scheduleUpgrade",
    args: [change.implementation, change.data, change.time, signature],
  });
}
