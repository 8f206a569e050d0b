import type { Core } from "@/lib/core/core";
import { readCounters } from "@/lib/core/ledger/ledger";
import type { Rail } from "@/lib/core/rails/rail";
import { toUsd, usdToJson } from "@/lib/protocol/money";
import type { BalanceView } from "./views";
import { findWallet, walletCounter } from "./wallet";

/** In dollars, over all the operator's tokens on one network. */
export type NetworkBalance = { network: string; balance: bigint; held: bigint };

export function readBalances(core: Core, keyId: string): Promise<NetworkBalance[]> {
  return Promise.all(core.rails.map((rail) => balanceOn(core, keyId, rail)));
}

export function toBalanceView(balances: NetworkBalance[]): BalanceView {
  return {
    totalBalance: usdToJson(balances.reduce((sum, { balance }) => sum + balance, 0n)),
    balances: Object.fromEntries(
      balances.map(({ network, balance, held }) => [
        network,
        { balance: usdToJson(balance), held: usdToJson(held) },
      ]),
    ),
  };
}

async function balanceOn(core: Core, keyId: string, rail: Rail): Promise<NetworkBalance> {
  const wallet = await findWallet(core, keyId, rail);
  const total = { network: rail.network.name, balance: 0n, held: 0n };
  for (const token of rail.network.tokens) {
    const counter = walletCounter(rail, token, wallet);
    const readHeld = async (): Promise<bigint> => (await readCounters(core.db, [counter]))(counter).held;
    const { balance, block } = await rail.balance(token, wallet.address);
    // A payment mined a moment ago has left the balance, and must not show as held too.
    if ((await readHeld()) > 0n) await rail.reach(block);
    total.balance += toUsd(balance, token.decimals);
    total.held += toUsd(await readHeld(), token.decimals);
  }
  return total;
}
