import {
  Account,
  Address,
  Asset,
  authorizeEntry,
  Keypair,
  nativeToScVal,
  Operation,
  StrKey,
  TransactionBuilder,
  xdr,
} from "@stellar/stellar-sdk/minimal";
import { describe, expect, test } from "vitest";
import { buildClassicPayment, buildTransfer, toAsset } from "./build-payment";
import { checkEvents } from "./check-events";
import {
  parseStellarRecipient,
  STELLAR_NETWORKS,
  STELLAR_PUBNET,
  STELLAR_TESTNET as network,
} from "./networks";
import { checkTimeBounds, readClassicPayment } from "./read-classic";
import { checkExpiration, digestOf, readTransfer } from "./read-transfer";
import { isEntrySigned, neededSignatures } from "./signatures";

const [payer, seller, facilitator, other] = Array.from({ length: 4 }, () => Keypair.random());
const transfer = { asset: network.usdc, from: payer.publicKey(), to: seller.publicKey(), amount: 100_000n };
const terms = { ...transfer, payTo: transfer.to, facilitators: new Set([facilitator.publicKey()]) };
const alone = { weights: new Map([[transfer.from, 1]]), threshold: 0 };
const muxed = (key) => xdr.MuxedAccount.keyTypeEd25519(key.rawPublicKey());

function faultOf(attempt) {
  try {
    attempt();
  } catch (error) {
    return error.reason.replace(/^invalid_exact_stellar_(payload_)?/, "");
  }
}

function edited(text, edit) {
  const envelope = xdr.TransactionEnvelope.fromXDR(text, "base64");
  edit(envelope.v1().tx());
  return envelope.toXDR("base64");
}

test("each asset's contract is the one that its code and issuer give", () => {
  for (const { usdc, xlm, passphrase } of STELLAR_NETWORKS)
    for (const asset of [usdc, xlm]) expect(toAsset(asset).contractId(passphrase)).toBe(asset.contract);
});

test.each([
  ["0x036CbD53842c5426634e7929541eC2318f3dCF7e", /an EVM address/],
  ["EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v", /a Solana address/],
  [network.usdc.issuer.replace("BB", "BC"), /checksum/],
  [network.usdc.issuer, /would be lost/],
  [network.usdc.contract, /would be lost/],
  [StrKey.encodeEd25519SecretSeed(Buffer.alloc(32)), /secret key/],
  [StrKey.encodeMed25519PublicKey(Buffer.alloc(40)), /muxed/],
  ["", /G or C/],
])("%s is no recipient", (text, message) => {
  expect(() => parseStellarRecipient(network, text)).toThrow(message);
});

test("an account or a contract is a recipient", () => {
  for (const address of [transfer.to, StrKey.encodeContract(other.rawPublicKey())])
    expect(parseStellarRecipient(network, ` ${address} `)).toBe(address);
});

describe("v2", () => {
  const signed = (changes = {}, on = network) => {
    const unsigned = buildTransfer(on, { ...transfer, expirationLedger: 50, nonce: 7n, ...changes });
    return unsigned.toTransaction(payer.sign(unsigned.digest));
  };
  const read = (transaction) => readTransfer(network, { transaction }, terms);
  const invocation = (tx) => tx.operations()[0].body().invokeHostFunctionOp();
  const call = (tx) => invocation(tx).hostFunction().invokeContract();
  const credentials = (tx) => invocation(tx).auth()[0].credentials().address();
  const changed = (edit) => edited(signed(), edit);
  const withEntryOf = (key, signature) =>
    changed((tx) => {
      const { entry } = read(signed());
      entry.credentials().address().address(new Address(key.publicKey()).toScAddress());
      if (signature) entry.credentials().address().signature(signature);
      invocation(tx).auth().push(entry);
    });

  test("the entry is the one that the SDK's own signer makes", async () => {
    const { entry, digest } = read(signed());
    const theirs = await authorizeEntry(entry, payer, 50, network.passphrase);
    expect(entry.toXDR("base64")).toBe(theirs.toXDR("base64"));
    expect(isEntrySigned(entry, digest, alone)).toBe(true);
  });

  test("what is not signed does not change a payment's digest", () => {
    const rewrapped = changed((tx) => {
      tx.fee(999);
      tx.sourceAccount(muxed(other));
      tx.memo(xdr.Memo.memoText("again"));
    });
    expect(read(rewrapped).digest).toBe(read(signed()).digest);
    expect(read(signed({ expirationLedger: 51 })).digest).not.toBe(read(signed()).digest);
  });

  test("a signature counts only on its network, from a signer, with enough weight", () => {
    const { entry, digest } = read(signed());
    expect(isEntrySigned(entry, digestOf(STELLAR_PUBNET.passphrase, entry), alone)).toBe(false);
    expect(isEntrySigned(entry, digest, { ...alone, threshold: 2 })).toBe(false);
    expect(isEntrySigned(entry, digest, { ...alone, weights: new Map([[transfer.from, 0]]) })).toBe(false);
    const signatures = entry.credentials().address().signature().vec();
    signatures.push(signatures[0]);
    expect(isEntrySigned(entry, digest, { ...alone, threshold: 2 })).toBe(false);
  });

  test.each([
    ["malformed", () => undefined],
    ["malformed", () => "AAAA"],
    ["malformed", () => "A".repeat(20_000)],
    ["wrong_operation", () => changed((tx) => tx.operations().push(tx.operations()[0]))],
    ["wrong_operation", () => changed((tx) => tx.operations([Operation.bumpSequence({ bumpTo: "1" })]))],
    [
      "wrong_operation",
      () => changed((tx) => tx.operations([Operation.uploadContractWasm({ wasm: Buffer.of(0) })])),
    ],
    ["unsafe_tx_or_op_source", () => changed((tx) => tx.sourceAccount(muxed(facilitator)))],
    ["unsafe_tx_or_op_source", () => changed((tx) => tx.operations()[0].sourceAccount(muxed(facilitator)))],
    ["wrong_asset", () => signed({ asset: STELLAR_PUBNET.usdc })],
    ["wrong_function_name", () => changed((tx) => call(tx).functionName("approve"))],
    ["wrong_function_name", () => changed((tx) => call(tx).args().push(xdr.ScVal.scvVoid()))],
    ["facilitator_is_payer", () => signed({ from: facilitator.publicKey() })],
    ["issuer_is_payer", () => signed({ from: network.usdc.issuer })],
    ["wrong_recipient", () => signed({ to: other.publicKey() })],
    ["wrong_amount", () => signed({ amount: 100_001n })],
    ["no_auth_entries", () => changed((tx) => invocation(tx).auth([]))],
    [
      "unsupported_credential_type",
      () =>
        changed((tx) =>
          invocation(tx).auth()[0].credentials(xdr.SorobanCredentials.sorobanCredentialsSourceAccount()),
        ),
    ],
    ["facilitator_in_auth", () => withEntryOf(facilitator)],
    [
      "has_subinvocations",
      () =>
        changed((tx) =>
          invocation(tx)
            .auth()[0]
            .rootInvocation()
            .subInvocations([read(signed()).entry.rootInvocation()]),
        ),
    ],
    ["missing_payer_signature", () => changed((tx) => credentials(tx).signature(xdr.ScVal.scvVoid()))],
    ["unexpected_pending_signatures", () => withEntryOf(other, xdr.ScVal.scvVoid())],
    ["wrong_auth_entries", () => withEntryOf(other)],
    [
      "wrong_auth_entries",
      () =>
        edited(
          signed({ amount: 1n }),
          (tx) => (call(tx).args()[2] = nativeToScVal(100_000n, { type: "i128" })),
        ),
    ],
  ])("refuses with %s (%#)", (fault, make) => {
    const transaction = make();
    expect(faultOf(() => read(transaction))).toBe(fault);
  });

  test.each([
    [101, "expired"],
    [102, undefined],
    [114, undefined],
    [115, "signature_expiration_too_far"],
  ])("at ledger 100, with 12 allowed, an end at %i gives %s", (end, fault) => {
    expect(faultOf(() => checkExpiration(end, 100, 12))).toBe(fault);
  });

  const event = ({ name = "transfer", contract = network.usdc.contract, ...changes } = {}) => {
    const { from, to, amount } = { ...transfer, ...changes };
    const topics = [xdr.ScVal.scvSymbol(name), new Address(from).toScVal(), new Address(to).toScVal()];
    const data = nativeToScVal(amount, { type: "i128" });
    return new xdr.DiagnosticEvent({
      inSuccessfulContractCall: true,
      event: new xdr.ContractEvent({
        ext: new xdr.ExtensionPoint(0),
        contractId: contract && StrKey.decodeContract(contract),
        type: xdr.ContractEventType.contract(),
        body: new xdr.ContractEventBody(0, new xdr.ContractEventV0({ topics, data })),
      }),
    });
  };

  test.each([
    [undefined, [{}]],
    ["no_transfer_events", []],
    ["multiple_transfers", [{}, {}]],
    ["event_not_transfer", [{}, { name: "burn" }]],
    ["event_missing_contract_id", [{ contract: null }]],
    ["event_wrong_asset", [{ contract: network.xlm.contract }]],
    ["event_wrong_from", [{ from: other.publicKey() }]],
    ["event_wrong_to", [{ to: other.publicKey() }]],
    ["event_wrong_amount", [{ amount: 1n }]],
  ])("a simulation's events give %s", (fault, events) => {
    expect(faultOf(() => checkEvents(events.map(event), read(signed())))).toBe(fault);
  });
});

describe("v1", () => {
  const built = (changes = {}) => {
    const { transaction } = buildClassicPayment(network, {
      ...transfer,
      sequence: 5n,
      maxTime: 1000,
      ...changes,
    });
    transaction.sign(payer);
    return transaction;
  };
  const read = (signedTxXdr) => readClassicPayment(network, { signedTxXdr }, terms);
  const changed = (edit) => edited(built().toXDR(), edit);

  test("a fee bump or another signature does not change a payment's hash, and is left out", () => {
    const padded = built();
    padded.sign(other);
    const bumped = TransactionBuilder.buildFeeBumpTransaction(other, "200", padded, network.passphrase);
    const { hash, envelope, ...facts } = read(bumped.toXDR());
    expect(hash).toBe(built().hash().toString("hex"));
    expect(facts).toMatchObject({
      contract: network.usdc.contract,
      amount: 100_000n,
      sequence: 5n,
      maxTime: 1000n,
    });
    expect(neededSignatures(envelope.signatures(), hash, alone)).toHaveLength(1);
    const weights = new Map([...alone.weights, [other.publicKey(), 1]]);
    expect(neededSignatures(envelope.signatures(), hash, { weights, threshold: 2 })).toHaveLength(2);
    expect(
      neededSignatures([...built().signatures, ...built().signatures], hash, { weights, threshold: 2 }),
    ).toBeUndefined();
  });

  test.each([
    ["malformed", () => "!"],
    ["wrong_operation", () => changed((tx) => tx.operations().push(tx.operations()[0]))],
    ["unsafe_tx_or_op_source", () => changed((tx) => tx.operations()[0].sourceAccount(muxed(facilitator)))],
    ["facilitator_is_payer", () => built({ from: facilitator.publicKey() }).toXDR()],
    ["wrong_asset", () => built({ asset: { code: "USDC", issuer: other.publicKey() } }).toXDR()],
    ["wrong_asset", () => built({ asset: network.xlm }).toXDR()],
    ["wrong_recipient", () => built({ to: other.publicKey() }).toXDR()],
    ["wrong_amount", () => built({ amount: 99_999n }).toXDR()],
    ["no_time_bound", () => built({ maxTime: 0 }).toXDR()],
    ["no_time_bound", () => changed((tx) => tx.cond(xdr.Preconditions.precondNone()))],
    [
      "unsupported_preconditions",
      () =>
        new TransactionBuilder(new Account(transfer.from, "4"), {
          fee: "100",
          networkPassphrase: network.passphrase,
        })
          .addOperation(
            Operation.payment({
              destination: transfer.to,
              asset: new Asset("USDC", network.usdc.issuer),
              amount: "0.01",
            }),
          )
          .setMinAccountSequence("1")
          .setTimeout(60)
          .build()
          .toXDR(),
    ],
  ])("refuses with %s (%#)", (fault, make) => {
    const text = make();
    expect(faultOf(() => read(text))).toBe(fault);
  });

  test.each([
    [0n, 1005n, "expired"],
    [0n, 1120n, undefined],
    [0n, 1121n, "time_bound_too_far"],
    [1001n, 1060n, "not_yet_valid"],
  ])("at 1000 s, with 60 allowed, bounds of %s to %s give %s", (minTime, maxTime, fault) => {
    expect(faultOf(() => checkTimeBounds({ minTime, maxTime }, 1000n, 60))).toBe(fault);
  });
});
