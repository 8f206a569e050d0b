import type { Address } from "viem";
import { familyOf, RAIL_FAMILIES, type RailFamily } from "@/lib/protocol/rail-family";
import type { Reader } from "./chain";
import { invalidOption } from "./check-options";
import type { RailSigner } from "./rail-signer";
import type { Signer } from "./signer";

type Signers = Pick<Reader, "signer" | "rails">;

/** Who pays one call, on each family of chains that the client has a signer for. */
export type Payers = { evm?: Address; solana?: string; stellar?: string };

export async function connectAll({ signer, rails }: Signers): Promise<Payers> {
  return {
    evm: await signer?.connect(),
    solana: await rails.solana?.connect(),
    stellar: await rails.stellar?.connect(),
  };
}

export function familiesOf({ signer, rails }: Signers): RailFamily[] {
  return RAIL_FAMILIES.filter((family) => (family === "evm" ? signer : rails[family]));
}

export function payerOn(payers: Payers, network: string): string {
  return payers[familyOf(network)] ?? lacking(familyOf(network));
}

export function evmSigner({ signer }: Signers): Signer {
  return signer ?? lacking("evm");
}

/** Nothing for an EVM network. */
export function railSigner({ rails }: Signers, network: string): RailSigner | undefined {
  const family = familyOf(network);
  return family === "evm" ? undefined : (rails[family] ?? lacking(family));
}

export function optionFor(family: RailFamily): string {
  return family === "evm"
    ? "privateKey, account or wallet"
    : `${family}, with a signer from meterlock/${family}`;
}

function lacking(family: RailFamily): never {
  throw invalidOption("options", `this network needs the option ${optionFor(family)}`);
}
