import type { Address } from "viem";
import { g2FromHex } from "./bls/evm";
import type { G2 } from "./bls/points";

// The public deployments, as blocklock-js 1.0.2 and randomness-js 1.0.7 list them. One key serves every chain.
const KEYS = {
  timelock:
    "0x2eb81c7b1bb618894ad337b68d7ddf1d19f9b786d20b9de7735da410a98e458c2b0985484a2503404d6c2b183d8be1e38aeb548f0435a935e4058499980c22a40bd0526dce7136f54cf574cfd26e8d2d8c61c5218afb9d4466f9177674f436f410c1587f14b640331d0dfd0edf9817e2c650c15e70c7bf408124d58e24b0ff3c",
  randomness:
    "0x2eb81c7b1bb618894ad337b68d7ddf1d19f9b786d20b9de7735da410a98e458c2b0985484a2503404d6c2b183d8be1e38aeb548f0435a935e4058499980c22a40bd0526dce7136f54cf574cfd26e8d2d8c61c5218afb9d4466f9177674f436f410c1587f14b640331d0dfd0edf9817e2c650c15e70c7bf408124d58e24b0ff3c",
};

const SENDERS: Record<number, Record<keyof typeof KEYS, Address> | undefined> = {
  137: {
    timelock: "0x82Fed730CbdeC5A2D8724F2e3b316a70A565e27e",
    randomness: "0xf4e080Db4765C856c0af43e4A8C4e31aA3b48779",
  },
  1328: {
    timelock: "0xd22302849a87d5B00f13e504581BC086300DA080",
    randomness: "0xf4e080Db4765C856c0af43e4A8C4e31aA3b48779",
  },
  8453: {
    timelock: "0x8E7D2c0c968B5aCA6f7ce2ffaA76AEcf61235b9F",
    randomness: "0x007cEEc8d8ACa5B0E1f885Ea85077d63b135E651",
  },
  42161: {
    timelock: "0x78ebbbc39f7244bE80C76f11248f5a2645978e25",
    randomness: "0x3BF0529293ff2F1901B2f301e56447Dcd56CBaF9",
  },
  43114: {
    timelock: "0xd22302849a87d5B00f13e504581BC086300DA080",
    randomness: "0xf4e080Db4765C856c0af43e4A8C4e31aA3b48779",
  },
  84532: {
    timelock: "0x82Fed730CbdeC5A2D8724F2e3b316a70A565e27e",
    randomness: "0xf4e080Db4765C856c0af43e4A8C4e31aA3b48779",
  },
  421614: {
    timelock: "0xd22302849a87d5B00f13e504581BC086300DA080",
    randomness: "0xf4e080Db4765C856c0af43e4A8C4e31aA3b48779",
  },
  11155420: {
    timelock: "0xd22302849a87d5B00f13e504581BC086300DA080",
    randomness: "0xf4e080Db4765C856c0af43e4A8C4e31aA3b48779",
  },
};

export class NoDeploymentError extends Error {
  override readonly name = "NoDeploymentError";
}

export type DcipherDeployment = { sender: Address; publicKey: G2 };

function deploymentOf(service: keyof typeof KEYS, chainId: number): DcipherDeployment {
  const sender = SENDERS[chainId]?.[service];
  if (!sender)
    throw new NoDeploymentError(
      `dcipher has no known ${service} on chain ${chainId}, only on ${Object.keys(SENDERS).join(", ")}.`,
    );
  return { sender, publicKey: g2FromHex(KEYS[service]) };
}

/** dcipher's public timelock on a chain. Its committee can open whatever is sealed to this key. */
export function dcipherTimelock(chainId: number): DcipherDeployment {
  return deploymentOf("timelock", chainId);
}

/** dcipher's public randomness on a chain. Its committee can foresee every value. */
export function dcipherRandomness(chainId: number): DcipherDeployment {
  return deploymentOf("randomness", chainId);
}
