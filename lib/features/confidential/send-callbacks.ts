import { encodeFunctionData } from "viem";
import { startLoop } from "@/lib/core/async/loop";
import { RpcError } from "@/lib/core/chain/rpc";
import { CommitteeUnavailableError } from "@/lib/core/committee/find-group";
import type { Core } from "@/lib/core/core";
import { runErrands } from "@/lib/core/relayer/errands";
import type { CallRequest } from "@/lib/core/relayer/relayer";
import { progressSignal } from "@/lib/core/watcher/watcher";
import { confidentialAbi } from "@/lib/protocol/confidential/abi";
import { type Batch, decodeBatch } from "@/lib/protocol/confidential/batch";
import { createBatchChooser } from "./choose-batch";
import { collectRefunds, requireSponsor } from "./fees";
import type { Office } from "./office";

const SIGNATURE_GAS = 600_000n;
/** Two balances written for the first time, or one and a wrapper's payout. */
const REQUEST_GAS = 450_000n;

/** Works off one token's queue. The contract is the only record, so a crash or a reorg needs no handling. */
export function sendCallbacks(core: Core, office: Office): void {
  const { chain, token } = office;
  const chooser = createBatchChooser((lastId) => readBatch(office, lastId));
  let isBusy = false;

  const name = `confidential callbacks ${chain.network.id} ${token}`;
  const loop = startLoop(core.log, name, 1000, async () => {
    const [firstId, lastId, refunded] = await readQueue(office);
    if (refunded > 0n) await collectRefunds(office, refunded);
    isBusy = firstId <= lastId;
    if (!isBusy) return;
    const prepare = async (): Promise<CallRequest | undefined> => {
      const batch = await chooser(firstId, lastId);
      if (!batch) return undefined;
      const sponsor = await requireSponsor(core, chain, batch);
      const call = await askCommittee(office, batch);
      return call && { ...call, sponsor };
    };
    await runErrands(office, [{ name: `callback ${token} ${firstId}`, prepare }]);
  });
  core.signals.on(progressSignal(chain.network.id), () => {
    if (isBusy) loop.wake();
  });
  core.loops.set(name, loop);
}

function readQueue({
  chain,
  relayer,
  token,
}: Office): Promise<[firstId: bigint, lastId: bigint, refunded: bigint]> {
  const contract = { address: token, abi: confidentialAbi } as const;
  return chain.client.multicall({
    multicallAddress: chain.multicall,
    allowFailure: false,
    contracts: [
      { ...contract, functionName: "nextInLine" },
      { ...contract, functionName: "lastRequestId" },
      { ...contract, functionName: "ethBalanceOf", args: [relayer.address] },
    ],
  });
}

/** `undefined` if the queue has moved past `lastId` meanwhile. */
async function readBatch({ chain, token }: Office, lastId: bigint): Promise<Batch | undefined> {
  const data = encodeFunctionData({ abi: confidentialAbi, functionName: "readBatch", args: [lastId] });
  try {
    const returned = await chain.rpc({ method: "eth_call", params: [{ to: token, data }, "latest"] });
    return decodeBatch({ chainId: chain.network.chainId, token }, returned);
  } catch (error) {
    if (error instanceof RpcError && error.reverted) return undefined;
    throw error;
  }
}

async function askCommittee({ committee }: Office, batch: Batch): Promise<CallRequest | undefined> {
  const { chainId, token, digest, firstId } = batch;
  const count = BigInt(batch.steps.length);
  const lastId = firstId + count - 1n;
  const signed = await committee
    .callback({ chainId, token, digest, lastId: String(lastId) })
    .catch((error: unknown) => {
      if (error instanceof CommitteeUnavailableError) return undefined;
      throw error;
    });
  if (!signed) return undefined;
  const data = encodeFunctionData({
    abi: confidentialAbi,
    functionName: "callback",
    args: [lastId, digest, signed.outcomes, signed.balances, signed.signature],
  });
  return { to: token, data, gas: SIGNATURE_GAS + count * REQUEST_GAS };
}
