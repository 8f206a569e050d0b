import assert from "node:assert/strict";
import { keccak256, stringToHex } from "viem";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import {
  type G1Struct,
  type G2Struct,
  g1FromHex,
  g1ToStruct,
  g2FromHex,
  g2ToStruct,
} from "@/lib/protocol/bls/evm";
import { ciphertextToStruct } from "@/lib/protocol/timelock/abi";
import { startBareChain } from "../harness/bare-chain";
import type { Check } from "./check";

const g1 = (hex: string): G1Struct => g1ToStruct(g1FromHex(hex));
const g2 = (hex: string): G2Struct => g2ToStruct(g2FromHex(hex));

/** The same vectors as the TypeScript checks, through the Solidity libraries on an anvil. */
export async function startSolidityChecks(): Promise<{
  checks: Record<string, Check>;
  stop: () => Promise<void>;
}> {
  const chain = await startBareChain();
  const library = await chain.deployer.deploy(readArtifact("BlsHarness"));

  const checks: Record<string, Check> = {
    "bn254-svdw.json": async ({ u, x, y }) => {
      assert.deepEqual(await library.read("mapToG1", BigInt(u)), { x: BigInt(x), y: BigInt(y) });
    },
    "bn254-bls.json": async ({ dst, message, point, publicKey, signature }) => {
      assert.deepEqual(await library.read("hashToG1", `0x${message}`, dst), g1(point));
      assert.ok(
        await library.read("verify", g1(signature), g1(point), g2(publicKey)),
        "the signature does not verify",
      );
    },
    "karak-registration.json": async ({ message, point, g1: keyG1, g2: keyG2, signature }) => {
      assert.deepEqual(await library.read("digestToG1Karak", keccak256(stringToHex(message))), g1(point));
      assert.ok(
        await library.read("verifyWithPair", g1(signature), g1(point), g1(keyG1), g2(keyG2)),
        "the registration does not verify",
      );
    },
    "blocklock.json": async ({ chainId, condition, U, V, W, signature, callbackKey, plaintext }, file) => {
      await chain.rpc("anvil_setChainId", chainId);
      const point = await library.read<G1Struct>("conditionPoint", `0x${condition}`);
      assert.ok(
        await library.read("verify", g1(signature), point, g2(file.publicKey)),
        "the signature does not verify",
      );
      const ciphertext = ciphertextToStruct({
        u: g2FromHex(U),
        v: Buffer.from(V, "hex"),
        w: Buffer.from(W, "hex"),
      });
      assert.deepEqual(await library.read("open", ciphertext, `0x${callbackKey}`), [true, `0x${plaintext}`]);
    },
  };
  return { checks, stop: chain.stop };
}
