import { InvalidAddressError, parseAddress, parseRecipient } from "./address";
import type { RailFamily } from "./rail-family";
import { isSolanaAddress, parseSolanaAddress, parseSolanaRecipient } from "./solana/networks";
import { parseStellarAddress } from "./stellar/networks";

/** The family whose shape an address has. Its checksum is not checked. */
function familyByShape(text: string): RailFamily | undefined {
  if (/^0x[0-9a-f]{40}$/i.test(text)) return "evm";
  if (/^[GC][A-Z2-7]{55}$/.test(text)) return "stellar";
  return isSolanaAddress(text) ? "solana" : undefined;
}

/** An address of any family, in its canonical spelling. */
export function parseAnyAddress(input: string): string {
  const family = familyByShape(input.trim());
  if (!family) throw new InvalidAddressError("expected an EVM, Solana or Stellar address");
  return { evm: parseAddress, solana: parseSolanaAddress, stellar: parseStellarAddress }[family](input);
}

/** An address that money is sent to, as far as can be told without knowing which of a family's networks it is on. */
export function parseRecipientOf(family: RailFamily, input: string): string {
  if (family === "solana") return parseSolanaRecipient(input);
  if (family === "stellar") return parseStellarAddress(input);
  const shape = familyByShape(input.trim());
  if (shape === "solana" || shape === "stellar") {
    const name = shape === "solana" ? "Solana" : "Stellar";
    throw new InvalidAddressError(`this is a ${name} address; expected an EVM address: 0x and 40 hex digits`);
  }
  return parseRecipient(input);
}
