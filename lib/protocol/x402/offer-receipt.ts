import { type Address, type Hex, recoverTypedDataAddress, type TypedDataDefinition } from "viem";

export const OFFER_RECEIPT = "offer-receipt";

export type OfferStatement = {
  version: number;
  resourceUrl: string;
  scheme: string;
  network: string;
  asset: string;
  payTo: string;
  amount: string;
  validUntil: number;
};

export type ReceiptStatement = {
  version: number;
  network: string;
  resourceUrl: string;
  payer: string;
  issuedAt: number;
  transaction: string;
};

export type SignedOffer = { format: "eip712"; acceptIndex: number; payload: OfferStatement; signature: Hex };
export type SignedReceipt = { format: "eip712"; payload: ReceiptStatement; signature: Hex };

const FIELDS = {
  Offer: ["version", "resourceUrl", "scheme", "network", "asset", "payTo", "amount", "validUntil"],
  Receipt: ["version", "network", "resourceUrl", "payer", "issuedAt", "transaction"],
};
const NUMBERS = ["version", "validUntil", "issuedAt"];

/** The extension fixes the chain id at 1 on every network, since no contract ever checks these. */
export function statementTypedData(statement: OfferStatement | ReceiptStatement): TypedDataDefinition {
  const primaryType = "payer" in statement ? "Receipt" : "Offer";
  const fields = FIELDS[primaryType].map((name) => ({
    name,
    type: NUMBERS.includes(name) ? "uint256" : "string",
  }));
  return {
    domain: { name: `x402 ${primaryType.toLowerCase()}`, version: "1", chainId: 1 },
    types: primaryType === "Offer" ? { Offer: fields } : { Receipt: fields },
    primaryType,
    // An optional field that is left out is signed as its empty value.
    message: Object.assign(primaryType === "Offer" ? { validUntil: 0 } : { transaction: "" }, statement),
  };
}

/** Who signed an offer or a receipt. Any signature recovers to some address, so compare it with the seller's. */
export function recoverSigner({ payload, signature }: SignedOffer | SignedReceipt): Promise<Address> {
  return recoverTypedDataAddress({ ...statementTypedData(payload), signature });
}
