import {
  type Address,
  decodeFunctionResult,
  encodeFunctionData,
  type Hex,
  parseAbi,
  stringToHex,
} from "viem";
import type { Chain } from "@/lib/core/chain/chain";
import { RpcError } from "@/lib/core/chain/rpc";
import type { Core } from "@/lib/core/core";
import { type ApiError, invalidRequest } from "@/lib/core/http/errors";
import { g1ToHex, g2FromHex, g2ToHex } from "@/lib/protocol/bls/evm";
import { schemePoint, schemeTag } from "@/lib/protocol/swaps/messages";

export type NewValidator = { purpose: "swap" | "upgrade"; validator: Address; publicKey?: string };

const questions = parseAbi([
  "function DST() view returns (bytes)",
  "function getPublicKeyBytes() view returns (bytes)",
  "function hashToBytes(bytes message) view returns (bytes)",
  "function verifySignature(bytes point, bytes signature) view returns (bool)",
  "function proxiableUUID() view returns (bytes32)",
  "function currentNonce() view returns (uint256)",
]);
type Question = (typeof questions)[number]["name"];

const PROBE = stringToHex("probe");
const ERC1967_IMPLEMENTATION = "0x360894a13ba1a3210667c828492db98dca3e2076cc3735a920a3ca505d382bbc";

/** Any UUPS contract would be taken, and under one that lacks the router's governance there is no way back. */
export async function checkImplementation(chain: Chain, implementation: Address): Promise<void> {
  const [slot, nonce] = await Promise.all([
    ask(chain, implementation, "proxiableUUID"),
    ask(chain, implementation, "currentNonce"),
  ]);
  if (slot === ERC1967_IMPLEMENTATION && nonce !== undefined) return;
  throw invalidRequest({
    path: "implementation",
    message:
      "that contract is not a router's implementation, which answers proxiableUUID() and currentNonce()",
  });
}

/** A router changes its validator at once, and asks only that it has code. Under a wrong one it would take no signature again. */
export async function checkValidator(
  { committee }: Core,
  chain: Chain,
  { purpose, validator, publicKey }: NewValidator,
): Promise<void> {
  const [application, { chainId }] = [`${purpose}-v1` as const, chain.network];
  const tag = schemeTag(application, chainId);
  const dst = await ask(chain, validator, "DST");
  if (dst === undefined) throw refusal("that contract does not answer DST()");
  if (dst !== stringToHex(tag)) throw refusal(`its DST() is not ${tag}, which this purpose and chain need`);

  const key = String(await ask(chain, validator, "getPublicKeyBytes"));
  if (!isPublicKey(key)) throw refusal("its getPublicKeyBytes() is not a BN254 public key");
  if (publicKey) {
    if (key !== publicKey.toLowerCase()) throw refusal("its key is not the publicKey given");
  } else if (!committee || key !== g2ToHex((await committee.group(purpose)).publicKey)) {
    throw refusal(
      `its key is not the committee's ${purpose} key. To hand the router to another committee, give that one's key as publicKey`,
    );
  }

  const point = g1ToHex(schemePoint(application, chainId, PROBE));
  if ((await ask(chain, validator, "hashToBytes", PROBE)) !== point)
    throw refusal("it hashes a message to another point than the members sign");
  if ((await ask(chain, validator, "verifySignature", point, point)) !== false)
    throw refusal("its verifySignature() does not answer false to a signature that anyone can make");
}

/** `undefined` if the contract has no such answer. */
async function ask(
  chain: Chain,
  to: Address,
  functionName: Question,
  ...args: [] | [Hex] | [Hex, Hex]
): Promise<Hex | boolean | bigint | undefined> {
  const call = { to, data: encodeFunctionData({ abi: questions, functionName, args }) };
  // A node that is down says nothing about the contract, so only a revert counts against it.
  const data = await chain.rpc({ method: "eth_call", params: [call, "latest"] }).catch((error: unknown) => {
    if (error instanceof RpcError && error.reverted) return "0x" as const;
    throw error;
  });
  try {
    return decodeFunctionResult({ abi: questions, functionName, data });
  } catch {
    return undefined;
  }
}

function isPublicKey(hex: string): boolean {
  try {
    g2FromHex(hex);
    return true;
  } catch {
    return false;
  }
}

function refusal(message: string): ApiError {
  return invalidRequest({ path: "validator", message });
}
