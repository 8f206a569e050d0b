import type { Chain } from "../chain/chain";
import { encodeAggregate3 } from "../chain/multicall";
import type { Unsigned } from "./sender";
import type { RelayerCall } from "./tables";

export function gasOf(calls: RelayerCall[]): bigint {
  return calls.reduce((sum, call) => sum + call.gas, 0n);
}

/** One transaction that makes all the calls through Multicall3. Each may fail alone. */
export function batchOf({ multicall }: Chain, calls: RelayerCall[]): Unsigned {
  return { to: multicall, data: encodeAggregate3(calls), value: 0n, gas: gasOf(calls) };
}
