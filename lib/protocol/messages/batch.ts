import { type Address, concat, encodeAbiParameters, type Hex, keccak256, parseAbiParameters } from "viem";

export const MAX_BATCH_MESSAGES = 100;

/** One direction between two proxies. Its messages are counted from 0. */
export type Lane = { srcChainId: number; srcProxy: Address; dstChainId: number; dstProxy: Address };

/** `ima` says whether the receiver is called with IMA's `postMessage`, or else with `onMessage`. */
export type Envelope = { sender: Address; receiver: Address; ima: boolean; data: Hex };

const LANE = "uint64, address, uint64, address";
const ID_FIELDS = parseAbiParameters(`${LANE}, uint256, address, address, bool, bytes32`);
const BATCH_FIELDS = parseAbiParameters(`${LANE}, uint256, bytes32`);

function fieldsOf(lane: Lane): [bigint, Address, bigint, Address] {
  return [BigInt(lane.srcChainId), lane.srcProxy, BigInt(lane.dstChainId), lane.dstProxy];
}

export function messageId(lane: Lane, counter: number, { sender, receiver, ima, data }: Envelope): Hex {
  return keccak256(
    encodeAbiParameters(ID_FIELDS, [
      ...fieldsOf(lane),
      BigInt(counter),
      sender,
      receiver,
      ima,
      keccak256(data),
    ]),
  );
}

export function hashIds(ids: readonly Hex[]): Hex {
  return keccak256(concat(ids));
}

/** What the committee signs, under the destination's `message-v1` tag. */
export function batchMessage(lane: Lane, firstCounter: number, idsHash: Hex): Hex {
  return encodeAbiParameters(BATCH_FIELDS, [...fieldsOf(lane), BigInt(firstCounter), idsHash]);
}
