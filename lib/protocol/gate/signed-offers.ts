import type { Hex, TypedDataDefinition } from "viem";
import {
  OFFER_RECEIPT,
  type SignedOffer,
  type SignedReceipt,
  statementTypedData,
} from "../x402/offer-receipt";
import type { MaybePromise, Plugin } from "./plugin";

/** Signs each entry of a 402, and each receipt. List it after any plugin that adds entries. */
export function signedOffersPlugin(sign: (data: TypedDataDefinition) => MaybePromise<Hex>): Plugin {
  const now = (): number => Math.floor(Date.now() / 1000);
  return {
    name: OFFER_RECEIPT,
    enrich402Response: async (offer) => {
      const offers = offer.accepts.map(
        async (
          { scheme, network, asset, payTo, amount, maxTimeoutSeconds },
          acceptIndex,
        ): Promise<SignedOffer> => {
          const payload = {
            version: 1,
            resourceUrl: offer.resource.url,
            scheme,
            network,
            asset,
            payTo,
            amount,
            validUntil: now() + maxTimeoutSeconds,
          };
          return {
            format: "eip712",
            acceptIndex,
            payload,
            signature: await sign(statementTypedData(payload)),
          };
        },
      );
      offer.extensions[OFFER_RECEIPT] = {
        info: { offers: await Promise.all(offers) },
        schema: { type: "object" },
      };
    },
    afterSettled: async ({ url }, { payer, transaction }, { network }) => {
      const payload = { version: 1, network, resourceUrl: url, payer, issuedAt: now(), transaction };
      const receipt: SignedReceipt = {
        format: "eip712",
        payload,
        signature: await sign(statementTypedData(payload)),
      };
      return { extensions: { [OFFER_RECEIPT]: { info: { receipt }, schema: { type: "object" } } } };
    },
  };
}
