import type { Tone } from "@/components/ui/tone";
import { parseQuote } from "@/lib/protocol/shielded/strings";
import { expiryOf } from "@/lib/sdk/shielded/request";
import type { Holding, NoteStatus } from "@/lib/sdk/shielded/types";
import { inDollars, type Pool } from "./pool";
import type { Saved } from "./saved-secrets";

export type Summary = { state: string; tone: Tone; amount: string };

const TONES: Record<NoteStatus, Tone> = {
  unfunded: "neutral",
  pending: "warning",
  excluded: "danger",
  spendable: "success",
  spent: "neutral",
  taken_back: "neutral",
};

const UNAPPROVED = { pending: "Awaiting approval", excluded: "Not approved" };

export function summariseLink(saved: Saved, { status, deposited, remaining }: Holding, pool: Pool): Summary {
  const states = {
    ...UNAPPROVED,
    unfunded: "Not funded",
    spendable: remaining < deposited ? "Partly claimed" : "Unclaimed",
    spent: saved.quote ? "Spent" : "Claimed",
    taken_back: "Cancelled",
  };
  const amount = remaining || deposited || saved.amount;
  return { state: states[status], tone: TONES[status], amount: amount ? inDollars(amount, pool) : "Unknown" };
}

export function hasExpired(quote: string, now: number): boolean {
  return expiryOf(parseQuote(quote)).getTime() <= now;
}

export function summariseRequest(saved: Saved, holding: Holding, pool: Pool, now: number): Summary {
  const { quote } = saved;
  const states = {
    ...UNAPPROVED,
    unfunded: quote ? (hasExpired(quote, now) ? "Expired" : "Open") : "Not paid",
    spendable: "Paid",
    spent: "Redeemed",
    taken_back: "Taken out",
  };
  const { status } = holding;
  const amount = holding.deposited || (quote && parseQuote(quote).amount);
  const shown = amount ? inDollars(amount, pool) : "Unknown";
  if (saved.forwarded === false && holding.deposited > 0n && holding.remaining === 0n)
    return { state: "Unfinished", tone: "warning", amount: shown };
  return { state: states[status], tone: TONES[status], amount: shown };
}
