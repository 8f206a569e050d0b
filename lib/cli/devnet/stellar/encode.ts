import { hash, nativeToScVal, xdr } from "@stellar/stellar-sdk/minimal";
import { BASE_RESERVE, type Changes, type Entry } from "./state";

export const PROTOCOL_VERSION = 23;
export const BASE_FEE = 100n;

/** The SDK's types leave out the constructors of unions that switch on a number. */
export function versioned<T>(union: { prototype: T }, version: number, value?: unknown): T {
  return new (union as unknown as new (version: number, value: unknown) => T)(version, value);
}

export function int64(value: bigint | string = "0"): xdr.Int64 {
  return xdr.Int64.fromString(String(value));
}

export function encodeEntry(text: string, entry: Entry): xdr.LedgerEntryData {
  const key = xdr.LedgerKey.fromXDR(text, "base64");
  const kind = key.switch().name;
  if (kind === "account") return xdr.LedgerEntryData.account(encodeAccount(key.account().accountId(), entry));
  if (kind === "trustline") {
    return xdr.LedgerEntryData.trustline(
      new xdr.TrustLineEntry({
        accountId: key.trustLine().accountId(),
        asset: key.trustLine().asset(),
        balance: int64(entry.balance),
        limit: int64(entry.limit),
        flags: xdr.TrustLineFlags.authorizedFlag().value,
        ext: versioned(xdr.TrustLineEntryExt, 0),
      }),
    );
  }
  const data = key.contractData();
  return xdr.LedgerEntryData.contractData(
    new xdr.ContractDataEntry({
      ext: versioned(xdr.ExtensionPoint, 0),
      contract: data.contract(),
      key: data.key(),
      durability: data.durability(),
      val: valueOf(data.key(), entry),
    }),
  );
}

function valueOf(key: xdr.ScVal, { balance = "0" }: Entry): xdr.ScVal {
  const kind = key.switch().name;
  if (kind === "scvLedgerKeyNonce") return xdr.ScVal.scvVoid();
  if (kind === "scvLedgerKeyContractInstance") {
    const executable = xdr.ContractExecutable.contractExecutableStellarAsset();
    return xdr.ScVal.scvContractInstance(new xdr.ScContractInstance({ executable, storage: null }));
  }
  return nativeToScVal(
    { amount: BigInt(balance), authorized: true, clawback: false },
    { type: { amount: ["symbol", "i128"], authorized: ["symbol", null], clawback: ["symbol", null] } },
  );
}

function encodeAccount(accountId: xdr.AccountId, entry: Entry): xdr.AccountEntry {
  const sponsorship = new xdr.AccountEntryExtensionV2({
    numSponsored: entry.sponsored ?? 0,
    numSponsoring: entry.sponsoring ?? 0,
    signerSponsoringIDs: [],
    ext: versioned(xdr.AccountEntryExtensionV2Ext, 0),
  });
  const extension = new xdr.AccountEntryExtensionV1({
    liabilities: new xdr.Liabilities({ buying: int64(), selling: int64() }),
    ext: versioned(xdr.AccountEntryExtensionV1Ext, 2, sponsorship),
  });
  return new xdr.AccountEntry({
    accountId,
    balance: int64(entry.balance),
    seqNum: int64(entry.sequence),
    numSubEntries: entry.subentries ?? 0,
    inflationDest: null,
    flags: 0,
    homeDomain: "",
    thresholds: Buffer.of(1, 0, 0, 0),
    signers: [],
    ext: versioned(xdr.AccountEntryExt, 1, extension),
  });
}

/** Lists what the operations wrote as the changes of one. */
export function encodeMeta(changes?: Changes, events: xdr.ContractEvent[] = []): string {
  const ext = versioned(xdr.ExtensionPoint, 0);
  const written = [...(changes?.written ?? [])].map(([key, entry]) => {
    const whole = new xdr.LedgerEntry({
      lastModifiedLedgerSeq: entry.modified,
      data: encodeEntry(key, entry),
      ext: versioned(xdr.LedgerEntryExt, 0),
    });
    return changes?.base.get(key)
      ? xdr.LedgerEntryChange.ledgerEntryUpdated(whole)
      : xdr.LedgerEntryChange.ledgerEntryCreated(whole);
  });
  const meta = new xdr.TransactionMetaV4({
    ext,
    txChangesBefore: [],
    operations: changes ? [new xdr.OperationMetaV2({ ext, changes: written, events })] : [],
    txChangesAfter: [],
    sorobanMeta: null,
    events: [],
    diagnosticEvents: [],
  });
  return versioned(xdr.TransactionMeta, 4, meta).toXDR("base64");
}

export function encodeResult(fee: bigint, result: xdr.TransactionResultResult): string {
  const ext = versioned(xdr.TransactionResultExt, 0);
  return new xdr.TransactionResult({ feeCharged: int64(fee), result, ext }).toXDR("base64");
}

/** A header that has a number and a time. Its hashes are zero, and it lists no transactions. */
export function encodeLedger(
  sequence: number,
  time: number,
): { id: string; headerXdr: string; metadataXdr: string } {
  const zero = Buffer.alloc(32);
  const header = new xdr.LedgerHeader({
    ledgerVersion: PROTOCOL_VERSION,
    previousLedgerHash: zero,
    scpValue: new xdr.StellarValue({
      txSetHash: zero,
      closeTime: xdr.Uint64.fromString(String(time)),
      upgrades: [],
      ext: xdr.StellarValueExt.stellarValueBasic(),
    }),
    txSetResultHash: zero,
    bucketListHash: zero,
    ledgerSeq: sequence,
    totalCoins: int64(),
    feePool: int64(),
    inflationSeq: 0,
    idPool: xdr.Uint64.fromString("0"),
    baseFee: Number(BASE_FEE),
    baseReserve: Number(BASE_RESERVE),
    maxTxSetSize: 1000,
    skipList: [zero, zero, zero, zero],
    ext: versioned(xdr.LedgerHeaderExt, 0),
  });
  const id = hash(header.toXDR());
  const close = new xdr.LedgerCloseMetaV0({
    ledgerHeader: new xdr.LedgerHeaderHistoryEntry({
      hash: id,
      header,
      ext: versioned(xdr.LedgerHeaderHistoryEntryExt, 0),
    }),
    txSet: new xdr.TransactionSet({ previousLedgerHash: zero, txes: [] }),
    txProcessing: [],
    upgradesProcessing: [],
    scpInfo: [],
  });
  return {
    id: id.toString("hex"),
    headerXdr: header.toXDR("base64"),
    metadataXdr: versioned(xdr.LedgerCloseMeta, 0, close).toXDR("base64"),
  };
}
