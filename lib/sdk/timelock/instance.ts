import type { Hex } from "viem";
import type { CommitteeKeyView } from "@/lib/features/requests/views";
import { g1FromHex, g2FromHex } from "@/lib/protocol/bls/evm";
import { InvalidPointError } from "@/lib/protocol/bls/points";
import { verify } from "@/lib/protocol/bls/signature";
import { type Condition, conditionPoint, isMet } from "@/lib/protocol/timelock/condition";
import type { Lock } from "@/lib/protocol/timelock/ibe";
import { InvalidTimeError, requireFuture } from "@/lib/protocol/timelock/unlock-time";

/** A Meterlock instance and one of its networks. With `publicKey`, in hex, the instance cannot swap in a key of its own. */
export type Instance = { url: string; network: string; publicKey?: string };

/** A block height or a date. */
export type Until = bigint | Date;

/** `code` is the instance's own, such as `too_early` or `committee_unavailable`, or else `wrong_key`, `unreachable`, `reverted` or `unknown_request`. */
export class TimelockError extends Error {
  override readonly name = "TimelockError";
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

export async function getJson<T>(url: string, signal?: AbortSignal): Promise<T> {
  const response = await fetch(url, { signal }).catch(() => undefined);
  const body = (await response?.json().catch(() => undefined)) as
    { error?: string; message?: string } | undefined;
  if (response?.ok && body) return body as T;
  signal?.throwIfAborted();
  const status = response?.status === 425 ? "too_early" : "unreachable";
  throw new TimelockError(
    body?.error ?? status,
    body?.message ?? `${new URL(url).host} did not answer with a key.`,
  );
}

function routeOf({ url, network }: Instance): string {
  return `${url.replace(/\/$/, "")}/v1/timelock/${encodeURIComponent(network)}`;
}

export async function getCommitteeKey(instance: Instance, signal?: AbortSignal): Promise<CommitteeKeyView> {
  const view = await getJson<CommitteeKeyView>(routeOf(instance), signal);
  if (instance.publicKey && !g2FromHex(instance.publicKey).equals(g2FromHex(view.publicKeyHex))) {
    throw new TimelockError("wrong_key", "The instance's public key is not the one that was pinned.");
  }
  return view;
}

/** A lock on the instance's committee. It refuses a height or a time that the chain has reached. */
export async function getLock(instance: Instance, until: Until): Promise<Lock> {
  const condition: Condition =
    until instanceof Date
      ? { kind: "time", value: BigInt(Math.ceil(requireFuture(until).getTime() / 1000)) }
      : { kind: "height", value: until };
  const { chainId, publicKeyHex, height, timestamp } = await getCommitteeKey(instance);
  if (isMet(condition, { number: height, timestamp })) {
    throw new InvalidTimeError(
      `The chain is at block ${height} and has passed that ${condition.kind}, so its key is already public.`,
    );
  }
  return { chainId, publicKey: g2FromHex(publicKeyHex), condition };
}

/** A condition's signature, checked against the public key. Throws `too_early` before it. */
export async function getKey(instance: Instance, condition: Condition, signal?: AbortSignal): Promise<Hex> {
  const path = `${condition.kind === "height" ? "keys" : "times"}/${condition.value}`;
  const { signature } = await getJson<{ signature: Hex }>(`${routeOf(instance)}/${path}`, signal);
  const { chainId, publicKeyHex } = await getCommitteeKey(instance, signal);
  try {
    if (verify(g1FromHex(String(signature)), conditionPoint(chainId, condition), g2FromHex(publicKeyHex)))
      return signature;
  } catch (error) {
    if (!(error instanceof InvalidPointError)) throw error;
  }
  throw new TimelockError("wrong_key", "The instance answered with a key that is not the committee's.");
}
