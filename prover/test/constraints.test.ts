// Each constraint has a forgery that the circuit refuses, and that a copy without that one constraint accepts.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { r1cs, wtns } from "snarkjs";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { buildCircuit, circuitFolder } from "@/lib/cli/bootstrap/build-circuit.mjs";
import { packageCommand, run } from "@/lib/cli/bootstrap/run.mjs";
import { FEED_DEPTH } from "@/lib/protocol/shielded/feed";
import { withCurve } from "../curve.mjs";
import { mod, privateInput, spendInput } from "./spend-input";

const SOURCE = readFileSync(new URL("../circuits/spend.circom", import.meta.url), "utf8");
/** The depth of the copies. One level runs every line. */
const SHALLOW = 1;
const CHOSEN = 42n;

const honest = (depth) => spendInput(privateInput(depth));
const withPrivate = (changes) => (depth) => spendInput({ ...privateInput(depth), ...changes });
const withWrong = (name) => (depth) => ({ ...honest(depth), [name]: CHOSEN });
const withBitOfTwo = (bits, level) => (depth) =>
  spendInput({ ...privateInput(depth), [bits]: privateInput(depth)[bits].with(level, 2n) });

/** A line that only checks. The copy leaves it out. */
const check = (line, forge) => ({ line, weakened: "", forge });

/** A line that also gives a signal its value. In the copy, the prover chooses that value. */
function definition(line) {
  const [target] = line.split(" <== ");
  const cheat = (signal, computed) => (signal === target.replace("signal ", "") ? CHOSEN : computed);
  return {
    line,
    weakened: `${target} <-- ${CHOSEN};`,
    forge: (depth) => spendInput(privateInput(depth), cheat),
  };
}

const FORGERIES = [
  check("bits[i] * (bits[i] - 1) === 0;", withBitOfTwo("stateBits", 0)),
  check("nullifier === noteNullifier;", withWrong("nullifier")),
  check("stateRoot === noteRoot;", withWrong("stateRoot")),
  check("associationRoot === labelRoot;", withWrong("associationRoot")),
  check("changeCommitment === change;", withWrong("changeCommitment")),
  check("_ <== Num2Bits(128)(amount);", withPrivate({ amount: mod(-1n) })),
  check("_ <== Num2Bits(128)(value - amount);", withPrivate({ value: 1000n, amount: 1001n })),
  ...[
    "nodes[0] <== leaf;",
    "swap[i] <== bits[i] * (siblings[i] - nodes[i]);",
    "parent[i] <== Poseidon(2)([nodes[i] + swap[i], siblings[i] - swap[i]]);",
    "alone[i] <== IsZero()(siblings[i]);",
    "nodes[i + 1] <== parent[i] + alone[i] * (nodes[i] - parent[i]);",
    "root <== nodes[depth];",
    "signal exitKey <== Poseidon(1)([spendKey]);",
    "signal precommitment <== Poseidon(2)([exitKey, refuge]);",
    "signal commitment <== Poseidon(3)([value, label, precommitment]);",
    "signal noteNullifier <== Poseidon(2)([exitKey, commitment]);",
    "signal noteRoot <== MerkleRoot(depth)(commitment, stateSiblings, stateBits);",
    "signal labelRoot <== MerkleRoot(depth)(label, associationSiblings, associationBits);",
    "signal change <== Poseidon(3)([value - amount, label, changePrecommitment]);",
  ].map(definition),
];
/** Any context makes a good input, so this forgery is made on the witness. */
const UNBOUND = 0xdecaf_decafn;
const CONTEXT = check("signal contextSquared <== context * context;", (depth) => ({
  ...honest(depth),
  context: UNBOUND,
}));
const CASES = [...FORGERIES, CONTEXT];

/** Every statement that constrains or assigns a signal, or that only the witness program would check. */
const constraintsIn = (source) =>
  source
    .replace(/\/\/.*/g, "")
    .match(/[^;{}]*(?:===|<==|==>|<--|-->|\bassert\b)[^;]*;/g)
    .map((statement) => statement.trim());

/** One circuit that holds a weakened copy for each case, and then the circuit unchanged. */
function allCopies() {
  const start = SOURCE.indexOf("template ");
  const templates = SOURCE.slice(start);
  const copies = CASES.map(({ line, weakened }, index) =>
    templates.replace(line, weakened).replace(/\b(Spend|MerkleRoot)\b/g, `Weak${index}$1`),
  );
  const names = [...CASES.map((_, index) => `Weak${index}Spend`), "Spend"];
  const signals = Object.entries(honest(SHALLOW));
  return `${SOURCE}${copies.join("")}
    template All() {
      ${signals.map(([name, value]) => `signal input ${name}[${names.length}]${Array.isArray(value) ? `[${SHALLOW}]` : ""};`).join("\n")}
      ${names.map((template, slot) => `${template}(${SHALLOW})(${signals.map(([name]) => `${name} <== ${name}[${slot}]`)});`).join("\n")}
    }
    component main {public [context]} = All();`;
}

let folder, copiesWasm, builtWasm;

beforeAll(async () => {
  await buildCircuit();
  folder = mkdtempSync(join(tmpdir(), "meterlock-constraints-"));
  writeFileSync(join(folder, "all.circom"), allCopies());
  const flags = ["--O1", "--r1cs", "--wasm", "-l", "node_modules", "-o", folder];
  await run(packageCommand("circom2"), [join(folder, "all.circom"), ...flags], { quiet: true });
  copiesWasm = readFileSync(join(folder, "all_js/all.wasm"));
  builtWasm = readFileSync(join(circuitFolder, "spend.wasm"));
  // The witness program prints each refusal as well as throwing it.
  vi.spyOn(console, "error").mockImplementation(() => {});
});
afterAll(() => folder && rmSync(folder, { recursive: true, force: true }));

async function witnessOf(wasm, input) {
  const file = { type: "mem" };
  await wtns.calculate(input, wasm, file, { memorySize: 1 });
  return file;
}

/** Gives each weakened copy its forgery, and the unchanged circuit `input`. */
function runCopies(input) {
  const slots = [...CASES.map(({ forge }) => forge(SHALLOW)), input];
  const columns = Object.keys(input).map((name) => [name, slots.map((slot) => slot[name])]);
  return witnessOf(copiesWasm, Object.fromEntries(columns));
}

/** For each witness, whether it meets every row of the compiled constraint system. */
function satisfy(r1csFile, witnesses) {
  return withCurve(async ({ Fr }) => {
    const { constraints } = await r1cs.info(r1csFile);
    return witnesses.map((witness) => {
      const wires = witness.map((value) => Fr.e(value));
      const sum = (terms) =>
        Object.entries(terms).reduce(
          (total, [wire, factor]) => Fr.add(total, Fr.mul(factor, wires[wire])),
          Fr.zero,
        );
      return constraints.every(([a, b, c]) => Fr.eq(Fr.mul(sum(a), sum(b)), sum(c)));
    });
  });
}

test("every constraint in the source has a case, and a new one is noticed", () => {
  expect(constraintsIn(SOURCE).toSorted()).toEqual(CASES.map(({ line }) => line).toSorted());
  for (const added of ["value === 1;", "value ==> x;", "x <--\n value;", "assert(value);"])
    expect(constraintsIn(SOURCE.replace(/}\s*$/, `${added} }`))).toContain(added);
});

test("each copy without a constraint accepts its forgery, and only the circuit binds its context", async () => {
  const witness = await wtns.exportJson(await runCopies(honest(SHALLOW)));
  const replaced = (context) => {
    expect(witness).toContain(context);
    return witness.map((value) => (value === context ? CHOSEN : value));
  };
  const witnesses = [witness, replaced(UNBOUND), replaced(honest(SHALLOW).context)];

  expect(await satisfy(join(folder, "all.r1cs"), witnesses)).toEqual([true, true, false]);
});

test.each(FORGERIES)("the circuit refuses the forgery of $line", async ({ forge }) => {
  const refusal =
    /Assert Failed.*Error in template Spend_\d+|Assert Failed.*Error in template MerkleRoot_\d+/s;

  await expect(runCopies(forge(SHALLOW))).rejects.toThrow(refusal);
  await expect(witnessOf(builtWasm, forge(FEED_DEPTH))).rejects.toThrow(refusal);
});

test("the built circuit checks the last bit of both paths", async () => {
  for (const bits of ["stateBits", "associationBits"]) {
    const forged = withBitOfTwo(bits, FEED_DEPTH - 1)(FEED_DEPTH);
    await expect(witnessOf(builtWasm, forged)).rejects.toThrow("Error in template MerkleRoot");
  }
});

test("the built circuit takes 128 bits for the amount and for the change, and no more", async () => {
  const most = 2n ** 128n - 1n;
  const spend = (amount, change) =>
    witnessOf(builtWasm, withPrivate({ amount, value: amount + change })(FEED_DEPTH));

  await expect(spend(most, most)).resolves.toBeDefined();
  await expect(spend(most + 1n, 0n)).rejects.toThrow("Error in template Num2Bits");
  await expect(spend(0n, most + 1n)).rejects.toThrow("Error in template Num2Bits");
});
