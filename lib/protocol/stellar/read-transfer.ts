import { bytesToHex } from "@noble/hashes/utils.js";
import { Address, hash, scValToBigInt, StrKey, type xdr } from "@stellar/stellar-sdk/minimal";
import { PaymentRefusedError } from "../x402/refusal";
import { preimageOf } from "./build-payment";
import { checkParties, type StellarTerms } from "./check-terms";
import type { StellarNetwork } from "./networks";
import { onlyOperation, readEnvelope } from "./read-envelope";
import { readingXdr, refuse } from "./refuse";

export type TransferCall = { contract: string; from: string; to: string; amount: bigint };

/** An x402 v2 payment. Only `entry` is signed: anyone can change the transaction around it. */
export type SignedTransfer = TransferCall & {
  entry: xdr.SorobanAuthorizationEntry;
  nonce: bigint;
  expirationLedger: number;
  /** In hex: the hash of all that the payer signed. */
  digest: string;
};

/** Two nodes can be this many ledgers apart. */
const LEDGER_TOLERANCE = 2;
/** One to be sent in, and one to be included in. */
const MIN_LEDGERS_LEFT = 2;

/** Checks all that needs no node. Without `terms` it checks the form alone. */
export function readTransfer(
  network: StellarNetwork,
  payload: unknown,
  terms?: StellarTerms,
): SignedTransfer {
  return readingXdr("transaction", () => {
    const tx = readEnvelope(payload, "transaction").tx();
    const operation = onlyOperation(tx, "invokeHostFunction");
    const sources = [tx.sourceAccount(), operation.sourceAccount()];
    if (sources.some((source) => source && terms?.facilitators.has(accountOf(source))))
      throw refuse(
        "unsafe_tx_or_op_source",
        "The transaction or its operation has the facilitator as its source.",
      );

    const invocation = operation.body().invokeHostFunctionOp();
    const call = readCall(invocation.hostFunction());
    if (terms && call.contract !== terms.asset.contract) {
      const { code, contract } = terms.asset;
      throw refuse(
        "wrong_asset",
        `The payment calls ${call.contract}, and ${code} on ${network.name} is ${contract}.`,
      );
    }
    if (terms) checkParties(call, terms);

    const entry = readEntry(invocation, call.from, terms?.facilitators);
    const credentials = entry.credentials().address();
    return {
      ...call,
      entry,
      nonce: credentials.nonce().toBigInt(),
      expirationLedger: credentials.signatureExpirationLedger(),
      digest: digestOf(network.passphrase, entry),
    };
  });
}

export function digestOf(passphrase: string, entry: xdr.SorobanAuthorizationEntry): string {
  return bytesToHex(hash(preimageOf(passphrase, entry).toXDR()));
}

/** `maxLedgers` is the offer's time limit, in ledgers. */
export function checkExpiration(expirationLedger: number, ledger: number, maxLedgers: number): void {
  if (expirationLedger < ledger + MIN_LEDGERS_LEFT) {
    throw refuse(
      "expired",
      `The authorization has expired, or will before it can be settled: it ends at ledger ${expirationLedger}, and the network is at ${ledger}. Sign a new one.`,
    );
  }
  if (expirationLedger > ledger + maxLedgers + LEDGER_TOLERANCE) {
    throw new PaymentRefusedError(
      "invalid_exact_stellar_signature_expiration_too_far",
      `The authorization lasts until ledger ${expirationLedger}; the offer allows ${ledger + maxLedgers}.`,
    );
  }
}

/** Throws `PaymentRefusedError` for anything but `transfer(from, to, amount)`. */
export function readCall(func: xdr.HostFunction): TransferCall {
  if (func.switch().name !== "hostFunctionTypeInvokeContract")
    throw refuse("wrong_operation", "The operation must call a contract.");
  const call = func.invokeContract();
  const [from, to, amount, ...others] = call.args();
  const types = [from, to, amount].map((argument) => argument?.switch().name).join();
  const isTransfer =
    call.functionName().toString() === "transfer" && types === "scvAddress,scvAddress,scvI128";
  if (!isTransfer || !from || !to || !amount || others.length > 0)
    throw refuse("wrong_function_name", "The call must be transfer(from, to, amount), with an i128 amount.");
  return {
    contract: Address.fromScAddress(call.contractAddress()).toString(),
    from: Address.fromScVal(from).toString(),
    to: Address.fromScVal(to).toString(),
    amount: scValToBigInt(amount),
  };
}

/** The account behind an address that may be muxed. */
export function accountOf(muxed: xdr.MuxedAccount): string {
  const isPlain = muxed.switch().name === "keyTypeEd25519";
  return StrKey.encodeEd25519PublicKey(isPlain ? muxed.ed25519() : muxed.med25519().ed25519());
}

/** Whose entry it is. Nothing for one that stands on the transaction's own signature. */
export function signerOf(entry: xdr.SorobanAuthorizationEntry): string | undefined {
  const credentials = entry.credentials();
  return credentials.switch().name === "sorobanCredentialsAddress"
    ? Address.fromScAddress(credentials.address().address()).toString()
    : undefined;
}

/** Whether an entry authorizes the very call that the operation makes. */
export function authorizes(entry: xdr.SorobanAuthorizationEntry, func: xdr.HostFunction): boolean {
  const authorized = entry.rootInvocation().function();
  return (
    authorized.switch().name === "sorobanAuthorizedFunctionTypeContractFn" &&
    authorized.contractFn().toXDR("base64") === func.invokeContract().toXDR("base64")
  );
}

function readEntry(
  invocation: xdr.InvokeHostFunctionOp,
  payer: string,
  facilitators?: ReadonlySet<string>,
): xdr.SorobanAuthorizationEntry {
  const entries = invocation.auth();
  if (entries.length === 0) throw refuse("no_auth_entries", "The operation has no authorization entry.");
  for (const entry of entries) {
    const signer = signerOf(entry);
    if (!signer)
      throw refuse("unsupported_credential_type", "An authorization entry must have address credentials.");
    if (facilitators?.has(signer))
      throw refuse("facilitator_in_auth", "An authorization entry names the facilitator.");
    if (entry.rootInvocation().subInvocations().length > 0)
      throw refuse(
        "has_subinvocations",
        "An authorization entry allows further calls; it may allow only the transfer.",
      );
  }
  const own = entries.find((entry) => signerOf(entry) === payer && isSigned(entry));
  if (!own) throw refuse("missing_payer_signature", `${payer} has not signed an authorization entry.`);
  if (!entries.every(isSigned))
    throw refuse("unexpected_pending_signatures", "Another authorization entry still waits for a signature.");
  if (entries.length > 1 || !authorizes(own, invocation.hostFunction()))
    throw refuse("wrong_auth_entries", "There must be one authorization entry, for this very transfer.");
  return own;
}

function isSigned(entry: xdr.SorobanAuthorizationEntry): boolean {
  return entry.credentials().address().signature().switch().name !== "scvVoid";
}
