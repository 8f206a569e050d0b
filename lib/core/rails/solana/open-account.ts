import type { Instruction } from "@solana/kit";
import { and, eq, gte, isNotNull, ne, sql } from "drizzle-orm";
import { periodOf } from "@/lib/protocol/period";
import { idAt } from "../../db/columns";
import { toPayload, toWire } from "@/lib/protocol/solana/build-payment";
import {
  compile,
  memo,
  mintTo,
  openTokenAccount,
  setComputeLimit,
  setComputePrice,
} from "@/lib/protocol/solana/instructions";
import { isTokenProgram } from "@/lib/protocol/solana/networks";
import { LAMPORTS_PER_SIGNATURE, priorityFeeOf, refusal } from "@/lib/protocol/solana/read-payment";
import { tokenAccountOf } from "@/lib/protocol/solana/token-account";
import type { Token } from "../../config/config";
import type { Db } from "../../db/connect";
import { lock, transact } from "../../db/transact";
import { waitUntil } from "../../db/wait-until";
import { callsSignal } from "../../relayer/relayer";
import type { Opening } from "../rail";
import { enqueueSubmission } from "../submissions";
import { railSubmissions } from "../tables";
import { readTokenAccount } from "./accounts";
import { type Parts, UnusableError } from "./parts";
import type { Request } from "./sender";

const COMPUTE_UNITS = 100_000;
const COMPUTE_PRICE = 10_000n;
/** The rent of a token account with every extension that an accepted mint can give it. */
const MAX_RENT_LAMPORTS = 2_200_000;
const WAIT_MS = 30_000;

/** Opens the associated token account of `owner`, unless it is open. */
export async function openAccount(
  parts: Parts,
  token: Token,
  owner: string,
  opening: Opening,
): Promise<void> {
  const mint = await parts.mintOf(token);
  const address = tokenAccountOf(owner, mint.mint, mint.tokenProgram);
  const accounts = await parts.readAccounts([address, owner]);
  const refuse = (message: string): never => {
    throw refusal("payload_transaction_receiver_ata_not_found", message);
  };
  if (isTokenProgram(accounts.get(owner)?.program))
    refuse("this is a token account or a mint; give the address of the wallet that owns it");
  const account = readTokenAccount(accounts.get(address));
  if (account && account.owner !== owner)
    refuse(`its ${token.symbol} account has been handed to another owner`);
  if (account?.frozen) refuse(`its ${token.symbol} account is frozen`);
  if (account) return;
  await opening.beforePaying();
  await sendOwn(parts, [openTokenAccount(mint, parts.feePayer.address, owner)], opening.sponsor);
}

/** On a local chain the fee payer is every token's mint authority. */
export async function drip(parts: Parts, token: Token, owner: string, amount: bigint): Promise<string> {
  const mint = await parts.mintOf(token);
  const { address } = parts.feePayer;
  return sendOwn(parts, [openTokenAccount(mint, address, owner), mintTo(mint, address, owner, amount)]);
}

/** An owner can close its account and keep the rent, so a budget meant for fees is too loose a limit. */
async function requireRoom({ ground: { network }, accountsPerDay }: Parts, tx: Db): Promise<void> {
  if (accountsPerDay === null) return;
  await lock(tx, `open accounts ${network.id}`);
  const { id, sponsor, status, request } = railSubmissions;
  // Ids start with their time, and only they are indexed.
  const today = idAt("send", periodOf("daily", new Date()).start.getTime());
  const opened = await tx.$count(
    railSubmissions,
    and(
      gte(id, today),
      eq(railSubmissions.network, network.id),
      isNotNull(sponsor),
      ne(status, "failed"),
      sql`${request}->>'opensAccount' = 'true'`,
    ),
  );
  if (opened < accountsPerDay) return;
  throw refusal(
    "payload_transaction_receiver_ata_not_found",
    "it has no account for this token, and this instance opens no more today; send it any amount of the token first",
  );
}

async function sendOwn(parts: Parts, instructions: Instruction[], sponsor?: string): Promise<string> {
  const { ground, feePayer } = parts;
  const { db, network, signals } = ground;
  const { blockhash, slot, lastHeight } = await parts.blockhashes.latest();
  const all = [setComputeLimit(COMPUTE_UNITS), setComputePrice(COMPUTE_PRICE), ...instructions, memo()];
  const request: Request = {
    ...toPayload(toWire(compile(feePayer.address, blockhash, all))),
    blockhashSlot: slot,
    fromSlot: slot,
    lastHeight,
    opensAccount: true,
  };
  const maxFee =
    MAX_RENT_LAMPORTS + LAMPORTS_PER_SIGNATURE + Number(priorityFeeOf(COMPUTE_UNITS, COMPUTE_PRICE));
  const id = await transact(db, async (tx) => {
    if (sponsor) await requireRoom(parts, tx);
    return enqueueSubmission(ground, tx, { request, maxFee, sponsor });
  });
  const timeoutMs = Math.max(WAIT_MS, 5 * network.blockTimeMs);
  const ended = await waitUntil(signals, callsSignal(network.id), { timeoutMs }, async () => {
    const [row] = await db.select().from(railSubmissions).where(eq(railSubmissions.id, id));
    return row?.status === "done" || row?.status === "failed" ? row : undefined;
  });
  if (ended?.status === "done" && ended.transaction) return ended.transaction;
  throw new UnusableError(
    network.id,
    `a token account was not opened (${ended?.reason ?? "the chain is slow"}).`,
  );
}
