import type { Address, Hex, LocalAccount } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import type { Plugin } from "@/lib/protocol/gate/plugin";
import { signedOffersPlugin } from "@/lib/protocol/gate/signed-offers";
import { InvalidOptionsError } from "../errors";

/** The key need not be the one that is paid, and should not hold money. */
export type SignedOffersOptions =
  { privateKey: string } | { account: Pick<LocalAccount, "address" | "signTypedData"> };

/** Signs each entry of a 402, and each receipt. List it after any plugin that adds entries. */
export function signedOffers(options: SignedOffersOptions): Plugin & { signer: Address } {
  if ("privateKey" in options && !/^0x[0-9a-fA-F]{64}$/.test(options.privateKey))
    throw new InvalidOptionsError("signedOffers.privateKey: expected 0x and 64 hex digits");
  const account = "account" in options ? options.account : privateKeyToAccount(options.privateKey as Hex);
  return { ...signedOffersPlugin((data) => account.signTypedData(data)), signer: account.address };
}
