import { randomBytes } from "node:crypto";
import { appendFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Account, Keypair, Operation, StrKey, TransactionBuilder, xdr } from "@stellar/stellar-sdk/minimal";
import { toHex } from "viem";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { closeOrigins, listen, startOrigin } from "@/e2e/harness/origin";
import { Ledgers } from "@/lib/cli/devnet/stellar/ledgers";
import { createSimulatorServer } from "@/lib/cli/devnet/stellar/server";
import { checkStellar } from "@/lib/cli/doctor/check-stellar";
import {
  buildClassicPayment,
  buildInvocation,
  buildTransfer,
  toAsset,
} from "@/lib/protocol/stellar/build-payment";
import { STELLAR_PUBNET, STELLAR_TESTNET as known } from "@/lib/protocol/stellar/networks";
import { readClassicPayment } from "@/lib/protocol/stellar/read-classic";
import { readTransfer } from "@/lib/protocol/stellar/read-transfer";
import { ChainUnavailableError } from "../../chain/rpc";
import { stellarEntry } from "../../config/stellar";
import { createLog } from "../../log";
import { accountIn, holdingIn, keysOf } from "./accounts";
import { createSource } from "./follow";
import { identifyClassic, identifyTransfer } from "./identify";
import { connectNode } from "./node";
import { openAccount } from "./open-account";
import { deriveKeys } from "./parts";
import { simulateTransfer } from "./simulate";
import { createStellarStation } from "./station";
import { traceAll } from "./trace";
import { verifyClassic, verifyTransfer } from "./verify";

const { usdc, xlm, passphrase } = known;
const CENT = 100_000n;
const BLOCK_MS = 50;
const folder = mkdtempSync(join(tmpdir(), "meterlock-test-"));
const journal = join(folder, "stellar.jsonl");
const key = toHex(randomBytes(32));
const keys = deriveKeys(key, 0);
const log = createLog("silent");
let parts, node, ledgers;

beforeAll(async () => {
  ledgers = new Ledgers(journal, BLOCK_MS, keys.fees.publicKey());
  const { url: rpcUrl } = await listen(createSimulatorServer(ledgers));
  const network = stellarEntry.parse({ preset: known.name, rpcUrl, blockTimeMs: BLOCK_MS });
  node = connectNode(network, log);
  parts = { network, node, keys, log };
});

afterAll(async () => {
  await node.close();
  await closeOrigins();
  rmSync(folder, { recursive: true });
});

const until = (check) => vi.waitFor(check, { timeout: 60_000, interval: BLOCK_MS });
const ledger = async () => (await node.head()).number;
const sequenceOf = async (address) =>
  accountIn(await node.entries(keysOf(xlm, address)), address)?.sequence ?? 0n;
const sourceOf = async (one) => new Account(one.publicKey(), String(await sequenceOf(one.publicKey())));
const balanceOf = async (address) =>
  holdingIn(await node.entries(keysOf(usdc, address)), usdc, address)?.spendable;

/** `dollars` of `null` leaves it with no trustline. */
async function newAccount(dollars = 1n) {
  const one = Keypair.random();
  const gifts = [
    { asset: xlm, amount: 10n ** 8n },
    ...(dollars === null ? [] : [{ asset: usdc, amount: dollars * 10n ** 7n }]),
  ];
  await Promise.all(gifts.map((gift) => ledgers.give({ ...gift, to: one.publicKey() })));
  return one;
}

async function transfer(payer, to, { signer = payer, on = known, ...changes } = {}) {
  const expirationLedger = (await ledger()) + 20_000;
  const unsigned = buildTransfer(on, {
    asset: usdc,
    from: payer.publicKey(),
    to,
    amount: CENT,
    expirationLedger,
    ...changes,
  });
  return readTransfer(known, { transaction: unsigned.toTransaction(signer.sign(unsigned.digest)) });
}

async function classic(payer, to, { signer = payer, on = known, ...changes } = {}) {
  const from = payer.publicKey();
  const [sequence, maxTime] = [(await sequenceOf(from)) + 1n, Math.floor(Date.now() / 1000) + 1000];
  const { transaction } = buildClassicPayment(on, {
    asset: usdc,
    from,
    to,
    amount: CENT,
    sequence,
    maxTime,
    ...changes,
  });
  transaction.sign(signer);
  return { ...readClassicPayment(known, { signedTxXdr: transaction.toXDR() }), transaction };
}

/** Gives the status that a ledger gave it, or why it was not taken. */
async function land(transaction) {
  const { status, errorResultXdr } = await node.send(transaction.toXDR());
  if (errorResultXdr) return xdr.TransactionResult.fromXDR(errorResultXdr, "base64").result().switch().name;
  if (status !== "PENDING") return status;
  return until(async () => (await node.transaction(transaction.hash().toString("hex"))).found.status);
}

/** Sends an entry as another facilitator would, with the resources of `like`, and `others` carried along unused. */
async function landEntry(entry, { like = entry, others = [] } = {}) {
  const sender = await newAccount();
  const { transactionData } = await simulateTransfer(parts, like);
  const envelope = buildInvocation(passphrase, entry, {
    source: await sourceOf(sender),
    transactionData,
  }).toEnvelope();
  envelope
    .v1()
    .tx()
    .operations()[0]
    .body()
    .invokeHostFunctionOp()
    .auth([entry, ...others]);
  const transaction = TransactionBuilder.fromXDR(envelope, passphrase);
  transaction.sign(sender);
  return land(transaction);
}

async function landOperation(one, operation) {
  const builder = new TransactionBuilder(await sourceOf(one), { fee: "100", networkPassphrase: passphrase });
  const transaction = builder.addOperation(operation).setTimeout(600).build();
  transaction.sign(one);
  return land(transaction);
}

describe.each([
  ["v2", transfer, verifyTransfer],
  ["v1", classic, verifyClassic],
])("verifying %s", (version, sign, verify) => {
  let payer, seller;
  beforeAll(async () => ([payer, seller] = [await newAccount(), (await newAccount()).publicKey()]));
  const faultOf = (signed, asset = usdc, on = parts) =>
    verify(on, signed, asset, 1000).then(
      () => "none",
      (error) => error.reason.replace("invalid_exact_stellar_payload_", ""),
    );

  test.each([
    ["none", () => sign(payer, seller)],
    ["signature", () => sign(payer, seller, { signer: Keypair.random() })],
    ["network_mismatch", () => sign(payer, seller, { on: STELLAR_PUBNET })],
    ["payer_account_not_found", () => sign(Keypair.random(), seller)],
    ["payer_missing_trustline", async () => sign(await newAccount(null), seller)],
    ["insufficient_funds", () => sign(payer, seller, { amount: 100n * CENT + 1n })],
    ["recipient_account_not_found", () => sign(payer, Keypair.random().publicKey())],
    ["recipient_missing_trustline", async () => sign(payer, (await newAccount(null)).publicKey())],
    [
      "recipient_line_full",
      async () => {
        const full = await newAccount();
        await landOperation(full, Operation.changeTrust({ asset: toAsset(usdc), limit: "1" }));
        return sign(payer, full.publicKey());
      },
    ],
    [
      version === "v1" ? "wrong_sequence" : "nonce_already_used",
      async () => {
        const signed = await sign(await newAccount(), seller);
        await (signed.entry ? landEntry(signed.entry) : land(signed.transaction));
        return signed;
      },
    ],
  ])("finds the fault %s", async (fault, make) => {
    expect(await faultOf(await make())).toBe(fault);
  });

  test("does not count an account's reserve as money", async () => {
    const own = Keypair.random();
    await landOperation(
      await newAccount(),
      Operation.createAccount({ destination: own.publicKey(), startingBalance: "1.5" }),
    );
    expect(await faultOf(await sign(own, seller, { asset: xlm, amount: 5_000_000n }), xlm)).toBe("none");
    expect(await faultOf(await sign(own, seller, { asset: xlm, amount: 5_000_001n }), xlm)).toBe(
      "insufficient_funds",
    );
  });

  test("keeps to the fee cap", async () => {
    const frugal = { ...parts, network: { ...parts.network, maxFee: 9999 } };
    expect(await faultOf(await sign(payer, seller), usdc, frugal)).toBe("fee_exceeds_maximum");
  });
});

test("a contract can be paid, and its own payment stands or falls with the simulation", async () => {
  const contract = StrKey.encodeContract(randomBytes(32));
  const paid = await transfer(await newAccount(), contract);
  await verifyTransfer(parts, paid, usdc, 1000);
  expect([await landEntry(paid.entry), await balanceOf(contract)]).toEqual(["SUCCESS", CENT]);

  const { entry } = await transfer(await newAccount(), paid.from);
  entry
    .credentials()
    .address()
    .address(paid.entry.rootInvocation().function().contractFn().args()[1].address());
  entry.rootInvocation().function().contractFn().args()[0] = paid.entry
    .rootInvocation()
    .function()
    .contractFn()
    .args()[1];
  const transaction = buildInvocation(passphrase, entry, { source: new Account(paid.from, "0") }).toXDR();
  await expect(verifyTransfer(parts, readTransfer(known, { transaction }), usdc, 1000)).rejects.toThrow(
    /fails in simulation/,
  );
});

describe("following", () => {
  const followed = async (signed) => {
    const { nonce, detail } = signed.entry ? identifyTransfer(signed) : identifyClassic(signed);
    return { asset: usdc.contract, payer: signed.from, nonce, detail, fromBlock: (await ledger()) - 1 };
  };
  const outcomes = async (wanted, through = node) =>
    (await traceAll({ ...parts, node: through }, wanted, await ledger())).map(
      (trace) => trace.outcome ?? trace,
    );
  const pair = async () => [await newAccount(), (await newAccount()).publicKey()];

  /** A node whose retention window starts now, and that knows of no nonce, as when all have expired. */
  async function forgetful(atLedger) {
    const oldest = await ledger();
    const head = async () => ({ ...(await node.head()), oldest });
    const entries = async (wanted) => {
      const { ledger: number, get } = await node.entries(wanted);
      return {
        ledger: atLedger ?? number,
        get: (one) => (get(one)?.data.switch().name === "contractData" ? undefined : get(one)),
      };
    };
    return { ...node, head, entries, transaction: async () => ({ reach: await head() }) };
  }

  test("one transfer pays one authorization, whatever else its transaction carries", async () => {
    const [payer, seller] = await pair();
    const signed = [await transfer(payer, seller), await transfer(payer, seller)];
    const wanted = await Promise.all(signed.map(followed));
    const before = await ledger();
    expect(await landEntry(signed[0].entry, { others: [signed[1].entry] })).toBe("SUCCESS");

    expect(await outcomes(wanted)).toEqual(["paid", "unused"]);
    expect(await traceAll(parts, wanted, before)).toEqual(["unused", "unused"]);
    const afterExpiry = { ...node, entries: (await forgetful(2 ** 31)).entries };
    expect(await outcomes(wanted, afterExpiry)).toEqual(["paid", "unused"]);
  });

  test("a nonce that another authorization spent, or may have, is no payment", async () => {
    const [payer, seller] = await pair();
    for (const carried of [false, true]) {
      const ours = await transfer(payer, seller);
      const rival = await transfer(payer, seller, {
        nonce: ours.nonce,
        expirationLedger: ours.expirationLedger + 1,
      });
      const wanted = await followed(ours);
      await landEntry(rival.entry, { others: carried ? [ours.entry] : [] });
      expect(await outcomes([wanted])).toEqual(["opaque"]);
    }
  });

  test("a classic payment is found inside a stranger's fee bump, and cancels its rival", async () => {
    const [payer, seller] = await pair();
    const signed = [await classic(payer, seller), await classic(payer, seller, { amount: 1n })];
    const wanted = await Promise.all(signed.map(followed));
    expect(await outcomes(wanted)).toEqual(["unused", "unused"]);
    const stranger = await newAccount();
    const bump = TransactionBuilder.buildFeeBumpTransaction(
      stranger,
      "100",
      signed[0].transaction,
      passphrase,
    );
    bump.sign(stranger);
    await land(bump);
    expect(await outcomes(wanted)).toEqual(["paid", "cancelled"]);
  });

  test("past the retention window, what was seen stands and what was not never expires", async () => {
    const [payer, seller] = await pair();
    const signed = [await transfer(payer, seller), await classic(payer, seller)];
    const wanted = await Promise.all(signed.map(followed));
    await landEntry(signed[0].entry);
    await land(signed[1].transaction);
    const traces = await traceAll(parts, wanted, await ledger());
    await until(async () => expect(await ledger()).toBeGreaterThan(traces[1].block));
    const pruned = await forgetful(2 ** 31);
    const withSeen = (sightings) =>
      wanted.map((one, i) => ({ ...one, detail: { ...one.detail, seen: sightings[i] } }));

    expect(await outcomes(withSeen(traces), pruned)).toEqual(["paid", "paid"]);
    expect(await outcomes(wanted, pruned)).toEqual(["unknown", "unknown"]);
    const over = wanted.map((one) => ({
      ...one,
      detail: { ...one.detail, expirationLedger: traces[1].block, maxTime: 1 },
    }));
    expect(await createSource({ ...parts, node: pruned }).expiredOf(over, await ledger())).toEqual([]);
    expect(await createSource(parts).expiredOf(over, await ledger())).toEqual(over);
    // Within the window the node is asked again, so the audit finds a record that is wrong.
    const invented = traces.map((trace) => ({ ...trace, transaction: "1".repeat(64) }));
    expect(await outcomes(withSeen(invented))).toEqual(["unused", "unused"]);
  });

  test("a node that is behind is not believed", async () => {
    const wanted = await followed(await transfer(...(await pair())));
    await expect(traceAll(parts, [wanted], 2 ** 31)).rejects.toThrow(ChainUnavailableError);
  });
});

describe("a network that is not the simulator", () => {
  const otherNode = (result) => startOrigin((response) => response.end(JSON.stringify({ result })));
  async function check(changes) {
    const station = createStellarStation({ log, network: { ...parts.network, ...changes } }, key);
    return station.check().then(station.probe).finally(station.close);
  }

  test("opens no trustline without its owner's key, and says what is missing", async () => {
    const opening = { sponsor: "a seller", beforePaying: vi.fn() };
    await openAccount(parts, usdc, (await newAccount()).publicKey(), opening);
    await expect(openAccount(parts, usdc, (await newAccount(null)).publicKey(), opening)).rejects.toThrow(
      `must add a trustline for USDC:${usdc.issuer}`,
    );
    expect(opening.beforePaying).not.toHaveBeenCalled();
  });

  test("opens none for a sponsor whose budget is spent", async () => {
    const wallet = Keypair.random();
    const opening = {
      sponsor: "a seller",
      walletSecret: wallet.secret(),
      beforePaying: () => Promise.reject(new Error("spent")),
    };
    await expect(openAccount(parts, usdc, wallet.publicKey(), opening)).rejects.toThrow("spent");
  });

  test("does not start on another passphrase, or without USDC", async () => {
    const [pubnet, empty] = await Promise.all([
      otherNode(STELLAR_PUBNET),
      otherNode({ passphrase, latestLedger: 5 }),
    ]);
    await expect(check({ fallbackRpcUrls: [pubnet.url] })).rejects.toThrow(/RPC URL 2 .* stellar:pubnet/);
    await expect(check({ rpcUrl: empty.url })).rejects.toThrow(/USDC's issuer/);
  });

  test("asks the next node when one is down, and never names a URL", async () => {
    const down = await startOrigin((response) => response.writeHead(503).end());
    const rpcUrl = `${down.url}/provider-key`;
    expect((await check({ rpcUrl, fallbackRpcUrls: [parts.network.rpcUrl] })).number).toBeGreaterThan(0);
    await expect(check({ rpcUrl })).rejects.toThrow(
      "The node of stellar:testnet is not answering (HTTP 503).",
    );
  });

  test("the doctor names a wrong node, a short history and an empty fee account", async () => {
    const network = { ...parts.network, fallbackRpcUrls: [(await otherNode(STELLAR_PUBNET)).url] };
    const findings = [];
    for await (const { check: name, status } of checkStellar(network, toHex(randomBytes(32))))
      findings.push(`${name}: ${status}`);
    expect(findings).toEqual(
      ["node: warning", "fallback node 1: failed", "USDC: ok", "fee account: failed"].map(
        (text) => `${known.name} ${text}`,
      ),
    );
  });
});

describe("the simulator", () => {
  let payer, seller;
  beforeAll(async () => ([payer, seller] = [await newAccount(), (await newAccount()).publicKey()]));

  test.each([
    ["txBadAuth", { signer: Keypair.random() }],
    ["txBadAuth", { on: STELLAR_PUBNET }],
    ["txBadSeq", { sequence: 1n }],
    ["txTooLate", { maxTime: 1 }],
    ["FAILED", { amount: 101n * CENT }],
  ])("answers a bad payment with %s (%#)", async (answer, changes) => {
    expect(await land((await classic(payer, seller, changes)).transaction)).toBe(answer);
    expect(await balanceOf(payer.publicKey())).toBe(100n * CENT);
  });

  test("fails an authorization that is forged, expired, outside its footprint or used", async () => {
    const { entry: like, nonce } = await transfer(payer, seller);
    for (const changes of [{ nonce, signer: Keypair.random() }, { nonce, expirationLedger: 1 }, {}])
      expect(await landEntry((await transfer(payer, seller, changes)).entry, { like })).toBe("FAILED");
    expect(await landEntry(like)).toBe("SUCCESS");
    expect((await simulateTransfer(parts, like)).refusal.message).toMatch(/the nonce is used/);
  });

  test("takes one transaction of an account in a ledger", async () => {
    const one = await newAccount();
    const sequence = (await sequenceOf(one.publicKey())) + 1n;
    const [first, second] = [
      await classic(one, seller),
      await classic(one, seller, { sequence: sequence + 1n }),
    ];
    vi.setSystemTime(Date.now());
    try {
      const statuses = [];
      for (const { transaction } of [first, first, second])
        statuses.push((await node.send(transaction.toXDR())).status);
      expect(statuses).toEqual(["PENDING", "DUPLICATE", "TRY_AGAIN_LATER"]);
    } finally {
      vi.useRealTimers();
    }
    await until(async () => expect(await sequenceOf(one.publicKey())).toBe(sequence));
  });

  test("comes back from a journal whose last line was cut short", () => {
    appendFileSync(journal, '{"ledger":');
    const again = new Ledgers(journal, BLOCK_MS, keys.fees.publicKey());
    expect(again.entries).toEqual(ledgers.entries);
    expect(again.transactions).toEqual(ledgers.transactions);
    expect(new Ledgers(journal, 1000, keys.fees.publicKey()).latest).toBeGreaterThanOrEqual(ledgers.latest);
  });
});
