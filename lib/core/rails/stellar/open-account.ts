import { Keypair, Operation } from "@stellar/stellar-sdk/minimal";
import { toAsset } from "@/lib/protocol/stellar/build-payment";
import type { StellarAsset } from "@/lib/protocol/stellar/networks";
import { ChainUnavailableError, RpcError } from "../../chain/rpc";
import { waitUntil } from "../../db/wait-until";
import { invalidRequest } from "../../http/errors";
import { callsSignal } from "../../relayer/relayer";
import type { Opening } from "../rail";
import { enqueueSubmission } from "../submissions";
import { accountIn, BASE_RESERVE, holdingIn, keysOf, requireHolding } from "./accounts";
import { builderOn, type Lanes, openChannels, withLanes } from "./lanes";
import type { Snapshot } from "./node";
import type { Parts } from "./parts";
import { type Request, storeSigned } from "./request";
import { BID } from "./simulate";

const WAIT_MS = 45_000;

/** A trustline takes its owner's signature. Only the simulator can do without. */
export async function openAccount(
  parts: Parts,
  asset: StellarAsset,
  owner: string,
  opening: Opening,
): Promise<void> {
  const { network, node, signals } = parts;
  const { walletSecret, sponsor, beforePaying } = opening;
  const read = (): Promise<Snapshot> => node.entries(keysOf(asset, owner));
  const before = await read();
  if (holdingIn(before, asset, owner) || !(walletSecret || network.local))
    return void requireHolding(before, asset, owner, "recipient");
  if (!walletSecret) return void (await fundOnSimulator(parts, asset, owner, 0n));

  await beforePaying();
  const wallet = Keypair.fromSecret(walletSecret);
  let [isSent, hasQueued] = [false, false];
  const isOpen = await waitUntil(signals, callsSignal(network.id), { timeoutMs: WAIT_MS }, async () => {
    isSent ||= await withLanes(parts, async (lanes) => {
      if (lanes.rows.some(({ request }) => request.kind === "opening" && request.owner === owner))
        return false;
      if (hasQueued) await openChannels(parts, lanes);
      hasQueued = lanes.free.length === 0;
      const snapshot = await read();
      return (
        holdingIn(snapshot, asset, owner) !== undefined ||
        sign(parts, lanes, { asset, wallet, sponsor, snapshot })
      );
    });
    return holdingIn(await read(), asset, owner);
  });
  if (!isOpen) throw new ChainUnavailableError(network.id, "the account is not open yet");
}

/** Opens the address's account and trustline if it lacks them. Gives the hash under which the amount arrived. */
export async function fundOnSimulator(
  { node }: Parts,
  asset: StellarAsset,
  address: string,
  amount: bigint,
): Promise<string> {
  try {
    const gift = { address, asset: asset.contract, amount: String(amount) };
    return (await node.call<{ hash: string }>("simulatorFund", gift)).hash;
  } catch (error) {
    throw error instanceof RpcError ? invalidRequest({ path: "amount", message: error.message }) : error;
  }
}

type Opened = { asset: StellarAsset; wallet: Keypair; sponsor: string; snapshot: Snapshot };

/** The fee account sponsors the reserves, so the wallet needs no XLM. Gives whether there was a lane. */
async function sign(
  parts: Parts,
  lanes: Lanes,
  { asset, wallet, sponsor, snapshot }: Opened,
): Promise<boolean> {
  const { fees } = parts.keys;
  const lane = lanes.free.shift();
  if (!lane) return false;
  const [source, owner] = [fees.publicKey(), wallet.publicKey()];
  const isNew = !accountIn(snapshot, owner);
  const operations = [
    Operation.beginSponsoringFutureReserves({ source, sponsoredId: owner }),
    ...(isNew ? [Operation.createAccount({ source, destination: owner, startingBalance: "0" })] : []),
    ...(asset.issuer ? [Operation.changeTrust({ source: owner, asset: toAsset(asset) })] : []),
    Operation.endSponsoringFutureReserves({ source: owner }),
  ];
  const builder = builderOn(parts, lane, lanes.maxTime);
  for (const operation of operations) builder.addOperation(operation);
  const inner = builder.build();
  inner.sign(...new Set([lane.key, fees, wallet]));

  const reserve = Number(BASE_RESERVE) * ((isNew ? 2 : 0) + (asset.issuer ? 1 : 0));
  const request: Request = { kind: "opening", owner, reserve };
  const maxFee = reserve + BID * (operations.length + 1);
  const id = await enqueueSubmission(parts, lanes.tx, { request, sponsor, maxFee });
  await storeSigned(parts, lanes.tx, { id, request }, inner);
  return true;
}
