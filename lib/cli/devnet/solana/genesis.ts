import { base58 } from "@scure/base";
import {
  DEVNET_PYUSD,
  SOLANA_DEVNET,
  SYSTEM_PROGRAM,
  TOKEN_2022_PROGRAM,
  TOKEN_PROGRAM,
} from "@/lib/protocol/solana/networks";
import type { Ledger } from "./ledger";

const FEE_PAYER_LAMPORTS = 1_000_000 * 1e9;
const MINTS = { [SOLANA_DEVNET.usdc]: TOKEN_PROGRAM, [DEVNET_PYUSD]: TOKEN_2022_PROGRAM };

/** Places whatever is missing of the fee payer's SOL and the two mints, whose authority it is. */
export function placeGenesis(ledger: Ledger, feePayer: string): void {
  const place = (address: string, owner: string, lamports: number, data: Buffer): void => {
    if (!ledger.machine.get(address))
      ledger.setAccount(address, { owner, lamports, executable: false, data: data.toString("base64") });
  };
  place(feePayer, SYSTEM_PROGRAM, FEE_PAYER_LAMPORTS, Buffer.alloc(0));
  const mint = Buffer.alloc(82);
  mint.set([1, 0, 0, 0, ...base58.decode(feePayer)]);
  // Six decimals, and initialized.
  mint.set([6, 1], 44);
  for (const [address, program] of Object.entries(MINTS))
    place(address, program, ledger.machine.rent(mint.length), mint);
}
