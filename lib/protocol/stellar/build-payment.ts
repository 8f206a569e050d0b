import { bytesToHex, randomBytes } from "@noble/hashes/utils.js";
import {
  Account,
  Address,
  Asset,
  BASE_FEE,
  hash,
  nativeToScVal,
  Operation,
  StrKey,
  type Transaction,
  TransactionBuilder,
  xdr,
} from "@stellar/stellar-sdk/minimal";
import {
  classicName,
  NULL_ACCOUNT,
  STELLAR_DECIMALS,
  type StellarAsset,
  type StellarNetwork,
} from "./networks";

/** `amount` is in stroops. */
export type Transfer = { asset: StellarAsset; from: string; to: string; amount: bigint };

/** An x402 v2 payment that waits for its payer's signature. */
export type UnsignedTransfer = {
  nonce: bigint;
  /** Base64 XDR, as a wallet's `signAuthEntry` takes it. */
  preimage: string;
  /** The preimage's SHA-256, which is what an Ed25519 key signs. */
  digest: Uint8Array;
  /**
   * The payload's `transaction`. Some facilitators send it with the resources that it states: simulate it once signed,
   * and call this again with the simulation's `transactionData`.
   */
  toTransaction: (signature: Uint8Array, transactionData?: string) => string;
};

/** What the `stellar-x402` packages send in v1. Only `signedTxXdr` is signed. */
export type ClassicPayload = {
  signedTxXdr: string;
  sourceAccount: string;
  amount: string;
  destination: string;
  asset: string;
  validUntilLedger: number;
  nonce: string;
};

/** An x402 v1 payment that waits for its payer's signature. */
export type UnsignedClassicPayment = {
  transaction: Transaction;
  /** `asset` is the offer's own name for it, which some facilitators compare. */
  toPayload: (signedTxXdr: string, extras?: { asset?: string; validUntilLedger?: number }) => ClassicPayload;
};

/** A call of the asset's `transfer`, which an account authorizes up to and including `expirationLedger`. */
export function buildTransfer(
  { passphrase }: Pick<StellarNetwork, "passphrase">,
  transfer: Transfer & { expirationLedger: number; nonce?: bigint },
): UnsignedTransfer {
  const { asset, from, to, amount, expirationLedger, nonce = randomNonce() } = transfer;
  const call = new xdr.InvokeContractArgs({
    contractAddress: new Address(asset.contract).toScAddress(),
    functionName: "transfer",
    args: [new Address(from).toScVal(), new Address(to).toScVal(), nativeToScVal(amount, { type: "i128" })],
  });
  const entryWith = (signature: xdr.ScVal): xdr.SorobanAuthorizationEntry =>
    new xdr.SorobanAuthorizationEntry({
      credentials: xdr.SorobanCredentials.sorobanCredentialsAddress(
        new xdr.SorobanAddressCredentials({
          address: new Address(from).toScAddress(),
          nonce: xdr.Int64.fromString(String(nonce)),
          signatureExpirationLedger: expirationLedger,
          signature,
        }),
      ),
      rootInvocation: new xdr.SorobanAuthorizedInvocation({
        function: xdr.SorobanAuthorizedFunction.sorobanAuthorizedFunctionTypeContractFn(call),
        subInvocations: [],
      }),
    });
  const preimage = preimageOf(passphrase, entryWith(xdr.ScVal.scvVoid()));
  return {
    nonce,
    preimage: preimage.toXDR("base64"),
    digest: hash(preimage.toXDR()),
    toTransaction: (signature, transactionData) => {
      const signed = nativeToScVal(
        { public_key: StrKey.decodeEd25519PublicKey(from), signature },
        { type: { public_key: ["symbol", null], signature: ["symbol", null] } },
      );
      const source = new Account(NULL_ACCOUNT, "0");
      return buildInvocation(passphrase, entryWith(xdr.ScVal.scvVec([signed])), {
        source,
        transactionData,
      }).toXDR();
    },
  };
}

/** A transaction that makes the one call that an entry authorizes. Its fee is `fee` and the resources' on top. */
export function buildInvocation(
  passphrase: string,
  entry: xdr.SorobanAuthorizationEntry,
  options: { source: Account; transactionData?: string; fee?: string; maxTime?: number },
): Transaction {
  const { source, transactionData, fee = BASE_FEE, maxTime = 0 } = options;
  const func = xdr.HostFunction.hostFunctionTypeInvokeContract(
    entry.rootInvocation().function().contractFn(),
  );
  return new TransactionBuilder(source, {
    fee,
    networkPassphrase: passphrase,
    sorobanData: transactionData,
    timebounds: { minTime: 0, maxTime },
  })
    .addOperation(Operation.invokeHostFunction({ func, auth: [entry] }))
    .build();
}

/** All that an entry's signature covers. The entry must have address credentials. */
export function preimageOf(passphrase: string, entry: xdr.SorobanAuthorizationEntry): xdr.HashIdPreimage {
  const credentials = entry.credentials().address();
  return xdr.HashIdPreimage.envelopeTypeSorobanAuthorization(
    new xdr.HashIdPreimageSorobanAuthorization({
      networkId: hash(new TextEncoder().encode(passphrase) as Buffer),
      nonce: credentials.nonce(),
      signatureExpirationLedger: credentials.signatureExpirationLedger(),
      invocation: entry.rootInvocation(),
    }),
  );
}

/** One classic payment. `sequence` is the payer's present one plus 1, and `maxTime` is in Unix seconds. */
export function buildClassicPayment(
  { passphrase }: Pick<StellarNetwork, "passphrase">,
  { asset, from, to, amount, sequence, maxTime }: Transfer & { sequence: bigint; maxTime: number },
): UnsignedClassicPayment {
  const transaction = new TransactionBuilder(new Account(from, String(sequence - 1n)), {
    fee: BASE_FEE,
    networkPassphrase: passphrase,
    timebounds: { minTime: 0, maxTime },
  })
    .addOperation(Operation.payment({ destination: to, asset: toAsset(asset), amount: toDecimal(amount) }))
    .build();
  return {
    transaction,
    toPayload: (signedTxXdr, extras = {}) => ({
      signedTxXdr,
      sourceAccount: from,
      amount: String(amount),
      destination: to,
      asset: extras.asset ?? (asset.issuer ? asset.contract : classicName(asset)),
      validUntilLedger: extras.validUntilLedger ?? 0,
      nonce: bytesToHex(transaction.hash()),
    }),
  };
}

export function toAsset({ code, issuer }: StellarAsset): Asset {
  return issuer ? new Asset(code, issuer) : Asset.native();
}

/** Stroops as the SDK's operations take them. */
export function toDecimal(stroops: bigint): string {
  const digits = String(stroops).padStart(STELLAR_DECIMALS + 1, "0");
  return `${digits.slice(0, -STELLAR_DECIMALS)}.${digits.slice(-STELLAR_DECIMALS)}`;
}

export function randomNonce(): bigint {
  return BigInt(`0x${bytesToHex(randomBytes(8))}`) >> 1n;
}
