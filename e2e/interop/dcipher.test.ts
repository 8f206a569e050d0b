import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { createWalletClient, http, parseEther, toHex } from "viem";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { g1ToHex, g2ToStruct } from "@/lib/protocol/bls/evm";
import { publicKeyOf, randomSecretKey, sign } from "@/lib/protocol/bls/signature";
import { randomnessPoint } from "@/lib/protocol/randomness";
import { ciphertextFromStruct } from "@/lib/protocol/timelock/abi";
import { conditionPoint } from "@/lib/protocol/timelock/condition";
import { decryptionKeyFor } from "@/lib/protocol/timelock/ibe";
import { dcipherRandomness, getRandomness, requestRandomness, verifyRandomness } from "@/lib/sdk/randomness";
import {
  dcipherTimelock,
  decryptWithId,
  getDcipherLock,
  getRequestStatus,
  requestBlocklock,
} from "@/lib/sdk/timelock";
import { deployUpstreamSender } from "../bench/upstream-senders";
import { startBareChain } from "../harness/bare-chain";
import { newWallet } from "../harness/payer";

const require = createRequire(import.meta.url);
const { Blocklock } = require("blocklock-js");
const { Randomness } = require("randomness-js");

const NETWORKS = [
  "BaseMainnet",
  "BaseSepolia",
  "PolygonPos",
  "AvalancheCChain",
  "ArbitrumMainnet",
  "ArbitrumSepolia",
  "OptimismSepolia",
  "SeiTestnet",
];

describe("the public deployments", () => {
  test.each(NETWORKS)("on %s are those of dcipher's own clients", (name) => {
    const quiet = vi.spyOn(console, "log").mockImplementation(() => {});
    onTestFinished(() => quiet.mockRestore());
    const [blocklock, randomness] = [Blocklock, Randomness].map(
      (client) => client[`create${name}`]({}).networkConfig,
    );
    const chainId = Number(blocklock.chainId);
    const { sender, publicKey } = dcipherTimelock(chainId);
    expect([sender, publicKey.toAffine()]).toEqual([blocklock.contractAddress, blocklock.publicKey]);
    expect(dcipherRandomness(chainId).sender).toBe(randomness.contractAddress);
  });

  test("have the randomness key that randomness-js keeps to itself", () => {
    const [source] = /var DCIPHER_PUBLIC_KEY = .*?\);/s.exec(
      readFileSync(require.resolve("randomness-js"), "utf8"),
    );
    const { x, y } = g2ToStruct(dcipherRandomness(8453).publicKey);
    expect(source.match(/\d{20,}/g).map(BigInt)).toEqual([x[1], x[0], y[1], y[0]]);
  });

  test("are named when a chain has none", () => {
    expect(() => dcipherRandomness(1)).toThrow(/no known randomness on chain 1, only on .*8453/);
  });
});

// The bytecode is dcipher's. Its committee's secret is not to be had, so a key of our own stands in.
describe("against dcipher's contracts", () => {
  const [chainId, secretKey] = [84532, randomSecretKey()];
  const publicKey = publicKeyOf(secretKey);
  let chain, wallet;

  beforeAll(async () => {
    chain = await startBareChain(chainId);
    const [account, transport] = [newWallet(), http(chain.client.transport.url, { retryCount: 0 })];
    await chain.rpc("anvil_setBalance", account.address, toHex(parseEther("100")));
    wallet = createWalletClient({ account, chain: { id: chainId }, transport, pollingInterval: 50 });
  });
  afterAll(() => chain?.stop());

  test("a value is sealed, waits, and opens once it is answered", async () => {
    const { sender, answers } = await deployUpstreamSender("blocklock-js", chain.deployer, publicKey);
    const height = (await chain.client.getBlockNumber()) + 2n;
    const real = await getDcipherLock(wallet, height);
    const { publicKey: realKey, sender: realSender } = dcipherTimelock(chainId);
    expect([real.sender, real.lock.publicKey.equals(realKey)]).toEqual([realSender, true]);

    const [lock, message] = [{ ...real.lock, publicKey }, new TextEncoder().encode("The bid is 42")];
    const { requestId } = await requestBlocklock(wallet, { sender: sender.address, lock, message });
    await expect(decryptWithId(wallet, sender.address, requestId)).rejects.toMatchObject({
      code: "too_early",
    });

    const signature = sign(secretKey, conditionPoint(chainId, { kind: "height", value: height }));
    const ciphertext = ciphertextFromStruct((await sender.read("getRequest", requestId)).ciphertext);
    const key = toHex(decryptionKeyFor(chainId, ciphertext, signature));
    await answers.send("fulfillDecryptionRequest", [requestId, key, g1ToHex(signature)]);
    expect((await getRequestStatus(wallet, sender.address, requestId)).state).toBe("open");
    expect(await decryptWithId(wallet, sender.address, requestId)).toEqual(message);
  });

  test("a height that has passed, and a date, are refused", async () => {
    await expect(getDcipherLock(wallet, await chain.client.getBlockNumber())).rejects.toThrow("has passed");
    await expect(getDcipherLock(wallet, new Date(Date.now() + 60_000))).rejects.toThrow("give a bigint");
  });

  test("a random value verifies, though its id is not the number that was signed", async () => {
    const { sender, answers } = await deployUpstreamSender("randomness-js", chain.deployer, publicKey);
    // Anyone may ask the contract behind the sender for a signature, which takes an id and no nonce.
    await answers.send("requestSignature", [await sender.read("SCHEME_ID"), "0x01", "0x"]);
    const { requestId } = await requestRandomness(wallet, { sender: sender.address });
    expect([requestId, await getRandomness(wallet, sender.address, requestId)]).toEqual([2n, null]);

    await answers.send("fulfillSignatureRequest", [
      requestId,
      g1ToHex(sign(secretKey, randomnessPoint(chainId, 1n))),
    ]);
    const proof = await getRandomness(wallet, sender.address, requestId);
    expect(
      [publicKey, dcipherRandomness(chainId).publicKey].map((key) => verifyRandomness(key, proof)),
    ).toEqual([true, false]);
  });
});
