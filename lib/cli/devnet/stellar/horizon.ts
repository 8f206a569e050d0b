import { toDecimal } from "@/lib/protocol/stellar/build-payment";
import { accountKey, holdingKey } from "@/lib/protocol/stellar/ledger-keys";
import { STELLAR_TESTNET } from "@/lib/protocol/stellar/networks";
import { decodeStrKey } from "@/lib/protocol/stellar/strkey";
import type { Ledgers } from "./ledgers";

/** The two pages of Horizon that x402 clients read: the newest ledgers, and an account. */
export function horizonPage(
  ledgers: Ledgers,
  pathname: string,
  searchParams: URLSearchParams,
): object | undefined {
  if (pathname === "/ledgers") {
    const length = Math.min(Number(searchParams.get("limit")) || 10, 200, ledgers.latest);
    const records = Array.from({ length }, (_, age) => ({
      sequence: ledgers.latest - age,
      closed_at: new Date(ledgers.closedAtMs(ledgers.latest - age)).toISOString(),
    }));
    return { _links: {}, _embedded: { records } };
  }
  const id = /^\/accounts\/(\w+)$/.exec(pathname)?.[1] ?? "";
  const account = decodeStrKey("G", id) && ledgers.entries.get(accountKey(id));
  if (!account) return undefined;
  const { code, issuer } = STELLAR_TESTNET.usdc;
  const line = ledgers.entries.get(holdingKey(STELLAR_TESTNET.usdc, id));
  const usdc = { asset_type: "credit_alphanum4", asset_code: code, asset_issuer: issuer };
  return {
    id,
    account_id: id,
    sequence: account.sequence,
    balances: [
      ...(line ? [{ ...usdc, balance: toDecimal(BigInt(line.balance ?? 0)) }] : []),
      { asset_type: "native", balance: toDecimal(BigInt(account.balance ?? 0)) },
    ],
  };
}
