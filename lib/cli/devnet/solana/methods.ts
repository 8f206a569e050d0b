import { base58 } from "@scure/base";
import { z } from "zod";
import { RpcError } from "@/lib/core/chain/rpc";
import { readTokenAccount } from "@/lib/core/rails/solana/accounts";
import { signerFromSeed } from "@/lib/core/rails/solana/keys";
import { formatAmount } from "@/lib/protocol/money";
import { FEE_PAYER_SIGNATURE_AT, toWire } from "@/lib/protocol/solana/build-payment";
import { type DecodedTransaction, decodeTransaction } from "@/lib/protocol/solana/decode-transaction";
import { compile, transferLamports } from "@/lib/protocol/solana/instructions";
import { isSolanaAddress, SOLANA_DEVNET, SYSTEM_PROGRAM } from "@/lib/protocol/solana/networks";
import { LAMPORTS_PER_SIGNATURE } from "@/lib/protocol/solana/read-payment";
import type { Landed } from "./journal";
import { type Ledger, signatureOf } from "./ledger";

export const INVALID_PARAMS = -32_602;

const address = z.string().refine(isSolanaAddress, "expected 32 bytes in base58");
const encoded = z.string().max(2000);
const settings = z.object({
  commitment: z.string().optional(),
  minContextSlot: z.int().optional(),
  encoding: z.string().optional(),
  skipPreflight: z.boolean().optional(),
  sigVerify: z.boolean().optional(),
  replaceRecentBlockhash: z.boolean().optional(),
  limit: z.int().min(1).max(1000).optional(),
  before: z.string().optional(),
  until: z.string().optional(),
});
const storedAccount = z.object({ lamports: z.int().min(0), owner: address, data: z.base64() });

type Settings = z.output<typeof settings>;
export type Method = (params: unknown[]) => unknown;

/** The part of Solana's JSON-RPC that x402 clients, sellers and facilitators use. */
export function createMethods(ledger: Ledger): Record<string, Method> {
  const isUnconfirmed = ({ commitment }: Settings): boolean => commitment === "processed";
  const slotFor = (given: Settings): number => {
    const slot = ledger.slot + Number(isUnconfirmed(given));
    if (slot < (given.minContextSlot ?? 0))
      fail(-32_016, "Minimum context slot has not been reached", { contextSlot: slot });
    return slot;
  };
  const withContext = (given: Settings, value: unknown): object => ({
    context: { slot: slotFor(given) },
    value,
  });
  const bare =
    (answer: (given: Settings) => unknown): Method =>
    ([given]) =>
      answer(settings.parse(given ?? {}));
  const taking =
    <First>(schema: z.ZodType<First>, answer: (first: First, given: Settings) => unknown): Method =>
    ([first, given]) =>
      answer(schema.parse(first), settings.parse(given ?? {}));

  const showAccount = (wanted: string, given: Settings): object | null => {
    // A node too answers in base64 for an account that it has no parser for.
    if (given.encoding !== "jsonParsed") requireBase64(given);
    const account = ledger.account(wanted, isUnconfirmed(given));
    return (
      account && {
        ...account,
        data: [account.data, "base64"],
        space: Buffer.byteLength(account.data, "base64"),
        rentEpoch: 0,
      }
    );
  };
  const isConfirmed = ({ slot }: Landed): boolean => slot <= ledger.slot;
  const showStatus = (landed: Landed): object => ({
    slot: landed.slot,
    err: landed.meta.err,
    status: landed.meta.err ? { Err: landed.meta.err } : { Ok: null },
    confirmations: isConfirmed(landed) ? null : 0,
    confirmationStatus: isConfirmed(landed) ? "finalized" : "processed",
  });

  const send = (transaction: DecodedTransaction, { skipPreflight }: Settings): string => {
    const run = skipPreflight
      ? undefined
      : ledger.simulate(transaction, { signatures: true, blockhash: true });
    const err = run?.err ?? ledger.send(transaction);
    if (err === "SignatureFailure") fail(-32_003, "Transaction signature verification failure");
    if (run?.err) fail(-32_002, `Transaction simulation failed: ${JSON.stringify(err)}`, run);
    // Without preflight, a node says nothing of a transaction that it drops.
    return signatureOf(transaction);
  };

  return {
    getHealth: () => "ok",
    getVersion: () => ({ "solana-core": "litesvm", "feature-set": 0 }),
    getGenesisHash: () => SOLANA_DEVNET.genesisHash,
    getFirstAvailableBlock: () => 0,
    getRecentPrioritizationFees: () => [],
    getSlot: bare(slotFor),
    getBlockHeight: bare(slotFor),
    getEpochInfo: bare((given) => {
      const slot = slotFor(given);
      return { absoluteSlot: slot, blockHeight: slot, epoch: 0, slotIndex: slot, slotsInEpoch: 2 ** 40 };
    }),
    getBlockTime: taking(z.int(), (slot) => ledger.timeOf(slot)),
    getLatestBlockhash: bare((given) => withContext(given, ledger.latestBlockhash())),
    isBlockhashValid: taking(address, (blockhash, given) => withContext(given, ledger.isValid(blockhash))),
    getMinimumBalanceForRentExemption: taking(
      z
        .int()
        .min(0)
        .max(2 ** 24),
      (bytes) => ledger.machine.rent(bytes),
    ),

    getAccountInfo: taking(address, (wanted, given) => withContext(given, showAccount(wanted, given))),
    getMultipleAccounts: taking(z.array(address).max(100), (all, given) =>
      withContext(
        given,
        all.map((wanted) => showAccount(wanted, given)),
      ),
    ),
    getBalance: taking(address, (wanted, given) =>
      withContext(given, ledger.account(wanted, isUnconfirmed(given))?.lamports ?? 0),
    ),
    getTokenAccountBalance: taking(address, (wanted, given) => {
      const account = ledger.account(wanted, isUnconfirmed(given));
      const data = Buffer.from(account?.data ?? "", "base64");
      const held = readTokenAccount(
        account ? { program: account.owner, lamports: account.lamports, data } : undefined,
      );
      if (!held) fail(INVALID_PARAMS, "Invalid param: could not find account");
      const mint = ledger.machine.get(base58.encode(data.subarray(0, 32)));
      const decimals = Buffer.from(mint?.data ?? "", "base64")[44] ?? 0;
      const uiAmountString = formatAmount(held.amount, decimals);
      return withContext(given, { amount: String(held.amount), decimals, uiAmount: null, uiAmountString });
    }),

    simulateTransaction: taking(encoded, (text, given) => {
      const checks = { signatures: given.sigVerify ?? false, blockhash: !given.replaceRecentBlockhash };
      return withContext(given, {
        ...ledger.simulate(decode(text, given), checks),
        accounts: null,
        returnData: null,
      });
    }),
    sendTransaction: taking(encoded, (text, given) => send(decode(text, given), given)),
    getSignatureStatuses: taking(z.array(z.string()).max(256), (signatures) =>
      withContext(
        { commitment: "processed" },
        signatures
          .map((signature) => ledger.bySignature.get(signature))
          .map((landed) => (landed ? showStatus(landed) : null)),
      ),
    ),
    getTransaction: taking(z.string(), (signature, given) => {
      requireBase64(given);
      const landed = ledger.bySignature.get(signature);
      if (!landed || !isConfirmed(landed)) return null;
      const { slot, blockTime, version, meta, transaction } = landed;
      return { slot, blockTime, version, meta, transaction: [transaction, "base64"] };
    }),
    getSignaturesForAddress: taking(address, (wanted, given) => {
      slotFor(given);
      const all = ledger.byAddress.get(wanted) ?? [];
      const indexOf = (sought: string): number => all.findLastIndex(({ signature }) => signature === sought);
      const end = given.before ? Math.max(0, indexOf(given.before)) : all.findLastIndex(isConfirmed) + 1;
      const start = Math.max(given.until ? indexOf(given.until) + 1 : 0, end - (given.limit ?? 1000));
      return all
        .slice(start, end)
        .reverse()
        .map((landed) => ({
          ...showStatus(landed),
          signature: landed.signature,
          blockTime: landed.blockTime,
          memo: null,
        }));
    }),
    requestAirdrop: ([to, lamports]) =>
      send(airdrop(ledger, address.parse(to), z.int().positive().max(1e13).parse(lamports)), {}),

    // For tests, like anvil's own methods.
    local_passTime: taking(z.number().positive().max(1e7), (seconds) => ledger.pass(seconds)),
    local_setAccount: ([wanted, account]) =>
      ledger.setAccount(
        address.parse(wanted),
        account ? { ...storedAccount.parse(account), executable: false } : null,
      ),
  };
}

/** A real transfer, from an account made for it, so that it has a signature to wait for. */
function airdrop(ledger: Ledger, to: string, lamports: number): DecodedTransaction {
  const donor = signerFromSeed();
  const funded = {
    owner: SYSTEM_PROGRAM,
    lamports: lamports + LAMPORTS_PER_SIGNATURE,
    executable: false,
    data: "",
  };
  ledger.machine.set(donor.address, funded);
  const { blockhash } = ledger.latestBlockhash();
  const transaction = compile(donor.address, blockhash, [
    transferLamports(donor.address, to, BigInt(lamports)),
  ]);
  const wire = toWire(transaction);
  wire.set(donor.sign(Uint8Array.from(transaction.messageBytes)), FEE_PAYER_SIGNATURE_AT);
  return decodeTransaction(wire);
}

function decode(text: string, { encoding }: Settings): DecodedTransaction {
  try {
    return decodeTransaction(encoding === "base64" ? Buffer.from(text, "base64") : base58.decode(text));
  } catch (error) {
    fail(INVALID_PARAMS, (error as Error).message);
  }
}

function requireBase64({ encoding }: Settings): void {
  if (encoding !== "base64")
    fail(INVALID_PARAMS, 'The local chain answers this with encoding "base64" only.');
}

export function fail(code: number, message: string, data?: unknown): never {
  throw new RpcError({ code, message, data });
}
