import { type Address, encodeFunctionData, type Hex, toFunctionSelector } from "viem";
import { batched } from "../../async/batch";
import type { Chain } from "../../chain/chain";
import { heightRead } from "../../chain/family";
import { type Call, simulateCalls, word } from "../../chain/multicall";
import { ChainUnavailableError } from "../../chain/rpc";
import type { Funds } from "../../ledger/ledger";

export type PayerQuery = { token: Address; payer: Address; nonce?: Hex };

export type PayerState = Funds & { used: boolean };

const BALANCE_OF = toFunctionSelector("balanceOf(address)");
const AUTHORIZATION_STATE = toFunctionSelector("authorizationState(address,bytes32)");
const MAX_QUERIES = 200;

/** Reads a payer's balance and whether a nonce is used. Concurrent reads share one RPC request. */
export function createStateReader(chain: Chain): (query: PayerQuery) => Promise<PayerState> {
  const read = heightRead(chain);
  const height: Call = { to: read.address, data: encodeFunctionData(read) };
  return batched(MAX_QUERIES, async (queries) => {
    const calls: Call[] = [height];
    const known = new Map<string, number>();
    const ask = (to: Address, data: Hex): number => {
      const position = known.get(to + data) ?? calls.push({ to, data }) - 1;
      known.set(to + data, position);
      return position;
    };
    const positions = queries.map(({ token, payer, nonce }) => ({
      balance: ask(token, `${BALANCE_OF}${word(payer)}`),
      used: nonce && ask(token, `${AUTHORIZATION_STATE}${word(payer)}${word(nonce)}`),
    }));

    const results = await simulateCalls(chain, calls);
    const answer = (position: number): bigint => {
      const result = results[position];
      if (result?.success && result.data.length === 66) return BigInt(result.data);
      throw new ChainUnavailableError(
        chain.network.id,
        `${calls[position]?.to} is not the contract configured`,
      );
    };
    const block = Number(answer(0));
    return positions.map(({ balance, used }) => ({
      block,
      balance: answer(balance),
      used: !!used && answer(used) !== 0n,
    }));
  });
}
