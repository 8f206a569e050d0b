import { Address, nativeToScVal, StrKey, xdr } from "@stellar/stellar-sdk/minimal";
import { randomNonce } from "@/lib/protocol/stellar/build-payment";
import { accountKey, holdingKey, instanceKey, nonceKey } from "@/lib/protocol/stellar/ledger-keys";
import { classicName, findStellarAsset, isContract, STELLAR_TESTNET } from "@/lib/protocol/stellar/networks";
import { authorizes, digestOf, readCall, signerOf } from "@/lib/protocol/stellar/read-transfer";
import { isEntrySigned, type Signers } from "@/lib/protocol/stellar/signatures";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { int64, versioned } from "./encode";
import { type Changes, move } from "./state";

/** The same for every call. A real network works it out from the resources used. */
export const RESOURCE_FEE = 23_000n;

export class HostError extends Error {}

export type Invoked = { auth: xdr.SorobanAuthorizationEntry[]; event: xdr.ContractEvent; read: string[] };

/** No operation here adds a signer, so an account has its own key alone. */
export function ownKey(address: string): Signers {
  return { weights: new Map([[address, 1]]), threshold: 0 };
}

/**
 * Runs `transfer` of USDC or XLM, the only contract call that there is. With `recording` and no authorization
 * entries, it makes up the unsigned one that the call needs. Throws `HostError` if the call fails.
 */
export function invoke(
  changes: Changes,
  op: xdr.InvokeHostFunctionOp,
  source: string,
  recording = false,
): Invoked {
  const call = transferOf(op.hostFunction());
  const asset = findStellarAsset(STELLAR_TESTNET, call.contract);
  if (!asset) throw new HostError("Error(Storage, MissingValue): the simulator has no such contract");
  if (call.amount < 0n) throw new HostError("Error(Contract, #8): the amount is negative");

  const records = recording && op.auth().length === 0;
  const auth = records ? [unsignedEntry(op.hostFunction(), call.from, source)] : op.auth();
  const entry = auth.find(
    (one) => (signerOf(one) ?? source) === call.from && authorizes(one, op.hostFunction()),
  );
  if (!entry) throw new HostError(`Error(Auth, InvalidAction): ${call.from} has not authorized this call`);
  if (signerOf(entry)) {
    if (!records) authenticate(changes, entry, call.from);
    const credentials = entry.credentials().address();
    const liveUntil = credentials.signatureExpirationLedger();
    changes.update(nonceKey(call.from, credentials.nonce().toBigInt()), { liveUntil });
  }

  const fault = move(changes, { ...call, asset });
  if (fault) throw new HostError(`Error(Contract): ${fault}`);
  const topics = [
    xdr.ScVal.scvSymbol("transfer"),
    new Address(call.from).toScVal(),
    new Address(call.to).toScVal(),
    xdr.ScVal.scvString(classicName(asset)),
  ];
  const data = nativeToScVal(call.amount, { type: "i128" });
  const event = new xdr.ContractEvent({
    ext: versioned(xdr.ExtensionPoint, 0),
    contractId: StrKey.decodeContract(asset.contract) as unknown as xdr.ContractId,
    type: xdr.ContractEventType.contract(),
    body: versioned(xdr.ContractEventBody, 0, new xdr.ContractEventV0({ topics, data })),
  });
  const signer =
    isContract(call.from) || holdingKey(asset, call.from) === accountKey(call.from) ? [] : [call.from];
  return { auth, event, read: [instanceKey(asset.contract), ...signer.map(accountKey)] };
}

function transferOf(func: xdr.HostFunction): ReturnType<typeof readCall> {
  try {
    const call = readCall(func);
    if (/^[GC]/.test(call.from) && /^[GC]/.test(call.to)) return call;
  } catch (error) {
    if (!(error instanceof PaymentRefusedError)) throw error;
  }
  throw new HostError("Error(Context, InvalidAction): the simulator runs only transfer(from, to, amount)");
}

function authenticate(changes: Changes, entry: xdr.SorobanAuthorizationEntry, address: string): void {
  const credentials = entry.credentials().address();
  if (isContract(address))
    throw new HostError("Error(Auth, InvalidAction): the simulator runs no contract accounts");
  if (credentials.signatureExpirationLedger() < changes.ledger)
    throw new HostError("Error(Auth, InvalidInput): the signature has expired");
  const digest = digestOf(STELLAR_TESTNET.passphrase, entry);
  if (!changes.get(accountKey(address)) || !isEntrySigned(entry, digest, ownKey(address)))
    throw new HostError("Error(Auth, InvalidAction): the signature is not the account's");
  if ((changes.get(nonceKey(address, credentials.nonce().toBigInt()))?.liveUntil ?? 0) >= changes.ledger)
    throw new HostError("Error(Auth, ExistingValue): the nonce is used");
}

function unsignedEntry(func: xdr.HostFunction, from: string, source: string): xdr.SorobanAuthorizationEntry {
  const byAddress = new xdr.SorobanAddressCredentials({
    address: new Address(from).toScAddress(),
    nonce: int64(randomNonce()),
    signatureExpirationLedger: 0,
    signature: xdr.ScVal.scvVoid(),
  });
  return new xdr.SorobanAuthorizationEntry({
    credentials:
      from === source
        ? xdr.SorobanCredentials.sorobanCredentialsSourceAccount()
        : xdr.SorobanCredentials.sorobanCredentialsAddress(byAddress),
    rootInvocation: new xdr.SorobanAuthorizedInvocation({
      function: xdr.SorobanAuthorizedFunction.sorobanAuthorizedFunctionTypeContractFn(func.invokeContract()),
      subInvocations: [],
    }),
  });
}
