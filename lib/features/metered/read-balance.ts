import type { Core } from "@/lib/core/core";
import { readCounters } from "@/lib/core/ledger/ledger";
import type { Rail } from "@/lib/core/rails/rail";
import { toUsd, usdToJson } from "@/lib/protocol/money";
import type { Wallet } from "./tables";
import type { BalanceView, Holding } from "./views";
import { walletCounter, walletOn, walletsOf } from "./wallet";

/** In dollars, over all the operator's tokens on one network. */
export type NetworkBalance = { network: string; tokens: Record<string, Exact> } & Exact;

type Exact = { balance: bigint; held: bigint };

export async function readBalances(core: Core, keyId: string): Promise<NetworkBalance[]> {
  const wallets = await walletsOf(core, [keyId]);
  return Promise.all(core.rails.map((rail) => balanceOn(core, walletOn(rail, wallets), rail)));
}

export function toBalanceView(balances: NetworkBalance[]): BalanceView {
  return {
    totalBalance: usdToJson(balances.reduce((sum, { balance }) => sum + balance, 0n)),
    balances: Object.fromEntries(
      balances.map((total) => {
        const tokens = Object.entries(total.tokens).map(([symbol, exact]) => [symbol, toHolding(exact)]);
        return [total.network, { ...toHolding(total), tokens: Object.fromEntries(tokens) }];
      }),
    ),
  };
}

function toHolding({ balance, held }: Exact): Holding {
  return { balance: usdToJson(balance), held: usdToJson(held) };
}

async function balanceOn(core: Core, wallet: Wallet, rail: Rail): Promise<NetworkBalance> {
  const total: NetworkBalance = { network: rail.network.name, balance: 0n, held: 0n, tokens: {} };
  for (const token of rail.network.tokens) {
    const counter = walletCounter(rail, token, wallet);
    const readHeld = async (): Promise<bigint> => (await readCounters(core.db, [counter]))(counter).held;
    const { balance, block } = await rail.balance(token, wallet.address);
    // A payment mined a moment ago has left the balance, and must not show as held too.
    if ((await readHeld()) > 0n) await rail.reach(block);
    const exact = { balance: toUsd(balance, token.decimals), held: toUsd(await readHeld(), token.decimals) };
    total.tokens[token.symbol] = exact;
    total.balance += exact.balance;
    total.held += exact.held;
  }
  return total;
}
