import assert from "node:assert/strict";
import { curves, groth16 } from "snarkjs";
import type { Address } from "viem";
import { groth16VerifierAbi, shieldedPoolAbi } from "@/lib/protocol/shielded/abi";
import { claimLink, createLink, getPool, type Proof, type SpendInput } from "@/lib/sdk/shielded";
import { prove } from "@/prover/index.mjs";
import { Chain } from "../harness/chain";
import { Contract, User } from "../harness/contract";
import { createKey } from "../harness/metered-key";
import { newAddress } from "../harness/payer";
import { median } from "./load";
import { perSide, whole } from "./report";
import { type Row, SIDES, type Side } from "./scenario";
import type { Site } from "./shielded";

const ROUNDS = 5;
const TARGET_SECONDS = 5;
const TARGET_GAS = 300_000;

type Circuit = { wasm: Uint8Array; zkey: Uint8Array };

const PROVERS: Record<Side, (input: SpendInput, circuit: Circuit) => Promise<Proof>> = {
  meterlock: prove,
  async reference(input, { wasm, zkey }) {
    const { proof } = await groth16.fullProve(input, wasm, zkey);
    void (await curves.getCurveFromName("bn128")).terminate();
    const pair = ([first, second]: string[]) => [BigInt(first), BigInt(second)] as const;
    const [x, y] = proof.pi_b;
    return { a: pair(proof.pi_a), b: [pair(x.toReversed()), pair(y.toReversed())], c: pair(proof.pi_c) };
  },
};

const download = async (url: string) => new Uint8Array(await (await fetch(url)).arrayBuffer());

/** One real claim, on the second chain, whose pool is not seeded. Its input is then proved again and again. */
export async function claimRows({ url, networks }: Site): Promise<Row[]> {
  const chain = new Chain(networks[1], url);
  const network = chain.network.id;
  const view = await getPool({ url, network });
  const circuit = { wasm: await download(view.circuit.wasm), zkey: await download(view.circuit.zkey) };
  const { apiKey, address } = await createKey(url);
  await chain.fund(address, "2");
  const fund = () => createLink({ url, network, amountUsd: "1", from: { apiKey }, onLink() {} });
  const [{ link }] = [await fund(), await fund()];

  let input!: SpendInput;
  let proof!: Proof;
  const to = newAddress();
  const prover = async (given: SpendInput) => (proof = await prove((input = given), circuit));
  const { transaction: hash, amount } = await claimLink({ url, link, to, prover });
  assert.equal(await chain.balanceOf(to), amount);
  const claimGas = Number((await chain.client.getTransactionReceipt({ hash })).gasUsed);

  const user = await User.create(chain.client);
  const verifierAddress = await new Contract(view.pool, shieldedPoolAbi, user).read<Address>("VERIFIER");
  const verifier = new Contract(verifierAddress, groth16VerifierAbi, user);
  const { nullifier, changeCommitment, stateRoot, associationRoot, context } = input;
  const shown = [nullifier, changeCommitment, amount, stateRoot, associationRoot, context];
  const verifyGas = Number((await verifier.send("verify", [proof, shown])).gasUsed);

  const seconds: Record<Side, number[]> = { meterlock: [], reference: [] };
  for (let round = 0; round <= ROUNDS; round++) {
    for (const side of round % 2 === 0 ? SIDES : SIDES.toReversed()) {
      const started = performance.now();
      const made = await PROVERS[side](input, circuit);
      if (round > 0) seconds[side].push((performance.now() - started) / 1000);
      assert.equal(await verifier.read("verify", made, shown), true);
    }
  }

  return [
    {
      measure: "A shielded proof in Node in seconds, median, beside snarkjs",
      ...perSide((side) => median(seconds[side]).toFixed(2)),
      target: { text: `at most ${TARGET_SECONDS} s`, met: median(seconds.meterlock) <= TARGET_SECONDS },
    },
    { measure: "Gas for a shielded claim", meterlock: whole(claimGas), reference: "" },
    {
      measure: "Gas to verify its proof",
      meterlock: whole(verifyGas),
      reference: "",
      target: { text: `at most ${whole(TARGET_GAS)}`, met: verifyGas <= TARGET_GAS },
    },
  ];
}
