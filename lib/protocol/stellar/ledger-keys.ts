import { Address, Keypair, xdr } from "@stellar/stellar-sdk/minimal";
import { toAsset } from "./build-payment";
import { isContract, type StellarAsset } from "./networks";

// Each gives a key in base64 XDR, as `getLedgerEntries` takes it.

export function accountKey(address: string): string {
  const accountId = Keypair.fromPublicKey(address).xdrAccountId();
  return xdr.LedgerKey.account(new xdr.LedgerKeyAccount({ accountId })).toXDR("base64");
}

/** Where an address keeps an asset: in its account, in a trustline, or for a contract in the asset's own storage. */
export function holdingKey(asset: StellarAsset, address: string): string {
  if (isContract(address)) {
    const key = xdr.ScVal.scvVec([xdr.ScVal.scvSymbol("Balance"), new Address(address).toScVal()]);
    return dataKey(asset.contract, key, xdr.ContractDataDurability.persistent());
  }
  if (!asset.issuer) return accountKey(address);
  return xdr.LedgerKey.trustline(
    new xdr.LedgerKeyTrustLine({
      accountId: Keypair.fromPublicKey(address).xdrAccountId(),
      asset: toAsset(asset).toTrustLineXDRObject(),
    }),
  ).toXDR("base64");
}

/** There from an authorization's use until it expires. */
export function nonceKey(address: string, nonce: bigint): string {
  const key = xdr.ScVal.scvLedgerKeyNonce(new xdr.ScNonceKey({ nonce: xdr.Int64.fromString(String(nonce)) }));
  return dataKey(address, key, xdr.ContractDataDurability.temporary());
}

export function instanceKey(contract: string): string {
  return dataKey(contract, xdr.ScVal.scvLedgerKeyContractInstance(), xdr.ContractDataDurability.persistent());
}

function dataKey(owner: string, key: xdr.ScVal, durability: xdr.ContractDataDurability): string {
  const contract = new Address(owner).toScAddress();
  return xdr.LedgerKey.contractData(new xdr.LedgerKeyContractData({ contract, key, durability })).toXDR(
    "base64",
  );
}
