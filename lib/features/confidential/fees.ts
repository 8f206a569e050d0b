import { encodeFunctionData } from "viem";
import type { Chain } from "@/lib/core/chain/chain";
import type { Core } from "@/lib/core/core";
import { CALLBACK_GAS } from "@/lib/core/rails/evm/confidential/verify-confidential";
import { requireRail } from "@/lib/core/rails/find-rail";
import { readErrands } from "@/lib/core/relayer/errands";
import { ANONYMOUS } from "@/lib/core/relayer/gas-budget";
import { requireGas } from "@/lib/features/facilitator/guard-relayer";
import { confidentialAbi } from "@/lib/protocol/confidential/abi";
import type { Batch } from "@/lib/protocol/confidential/batch";
import { outcomeOf } from "@/lib/protocol/confidential/requests";
import type { Office } from "./office";

const WITHDRAW_GAS = 60_000n;

/**
 * Whose gas budget a callback comes out of: nobody's if its fees pay for it. The fee is flat and anyone can queue a
 * request, so without this strangers could drain the relayer whenever gas is dear. Throws if that budget is spent.
 */
export async function requireSponsor(core: Core, chain: Chain, batch: Batch): Promise<string | undefined> {
  const paying = batch.steps.filter(({ request }) => outcomeOf(request.outcome) === "pending");
  const fees = paying.reduce((sum, { request }) => sum + request.fee, 0n);
  if (fees >= (await costOf(chain, CALLBACK_GAS * BigInt(paying.length || 1)))) return undefined;
  await requireGas(core, requireRail(core, chain.network.id), ANONYMOUS);
  return ANONYMOUS;
}

/** The relayer's deposit gets the advances for requests that expire, and the fees of others' callbacks. It stays until it is worth the gas. */
export async function collectRefunds(office: Office, deposit: bigint): Promise<void> {
  const { chain, relayer, token } = office;
  const name = `callback fee refunds ${token}`;
  const errand = (await readErrands(office, [name]))(name);
  if (errand.state !== "due") return;
  if (deposit <= (await costOf(chain, WITHDRAW_GAS))) return errand.postpone();
  const args = [deposit, relayer.address] as const;
  const data = encodeFunctionData({ abi: confidentialAbi, functionName: "withdraw", args });
  return errand.send({ to: token, data, gas: WITHDRAW_GAS });
}

async function costOf({ rpc }: Chain, gas: bigint): Promise<bigint> {
  return gas * BigInt(await rpc({ method: "eth_gasPrice" }));
}
