import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import type { Core } from "@/lib/core/core";
import { signTyped } from "@/lib/core/rails/evm/ecdsa";
import type { Plugin } from "@/lib/protocol/gate/plugin";
import { signedOffersPlugin } from "@/lib/protocol/gate/signed-offers";
import type { Api } from "./tables";

/** The key signs statements only, and never holds money. */
export async function createOfferKey(
  { vault }: Core,
  apiId: string,
): Promise<Pick<Api, "offerSigner" | "sealedOfferKey">> {
  const key = generatePrivateKey();
  return { offerSigner: privateKeyToAddress(key), sealedOfferKey: await vault.seal(key, `${apiId} offers`) };
}

export function offerSigning({ vault }: Core, { id, sealedOfferKey }: Api): Plugin {
  return signedOffersPlugin(async (data) =>
    signTyped(await vault.open(sealedOfferKey ?? "", `${id} offers`), data),
  );
}
