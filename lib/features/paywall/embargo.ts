import { Readable } from "node:stream";
import { ReadableStream as NodeStream } from "node:stream/web";
import { Encrypter } from "age-encryption";
import type { Core } from "@/lib/core/core";
import { type Upstream, UpstreamError } from "@/lib/core/egress/egress";
import { discard, type HeaderMap } from "@/lib/core/http/message";
import { requireCommittee } from "@/lib/features/requests/committee-key";
import { blocklockRecipient } from "@/lib/protocol/timelock/blocklock-stanza";
import type { Lock } from "@/lib/protocol/timelock/ibe";
import type { Api, Endpoint } from "./tables";

export const EMBARGO_HEADER = "x-meterlock-embargo-until";

export type Embargo = { until: Date; lock: Lock };

/** A route's embargo, unless it has none or it is over. */
export function embargoTime({ embargoUntil }: Pick<Endpoint, "embargoUntil">): Date | undefined {
  return embargoUntil && embargoUntil.getTime() > Date.now() ? embargoUntil : undefined;
}

/** Throws while the committee's key is unknown, so that nothing is sold that cannot be sealed. */
export async function findEmbargo(core: Core, api: Api, endpoint: Endpoint): Promise<Embargo | undefined> {
  const until = embargoTime(endpoint);
  if (!until) return undefined;
  const { committee, chain } = requireCommittee(core, api.network);
  const condition = { kind: "time", value: BigInt(Math.ceil(until.getTime() / 1000)) } as const;
  return {
    until,
    lock: {
      chainId: chain.network.chainId,
      publicKey: (await committee.group("blocklock")).publicKey,
      condition,
    },
  };
}

/** Asks for the whole, plain answer. Ranges and conditions would let a buyer learn about it from the status alone. */
export function withoutProbes(headers: HeaderMap): HeaderMap {
  const kept = Object.entries(headers).filter(([name]) => !/^(range|if[-_].*)$/.test(name));
  return { ...Object.fromEntries(kept), "accept-encoding": "identity" };
}

/** Streams the answer as an age file sealed to the embargo's time. None of the origin's headers but its type go with it. */
export async function sealAnswer(answer: Upstream, { until, lock }: Embargo): Promise<Upstream> {
  if (answer.status >= 400) return withheldError(answer);
  if (answer.status >= 300) {
    discard(answer);
    throw new UpstreamError("broken", "redirected, which an embargoed route cannot pass on");
  }
  const encrypter = new Encrypter();
  encrypter.addRecipient(blocklockRecipient(lock));
  const sealed = await encrypter.encrypt(NodeStream.from(answer.body) as ReadableStream<Uint8Array>);
  const body = Readable.fromWeb(sealed as NodeStream).on("error", () => {});
  // The cipher's streams pass on a break or a hang-up only when they are next read, which may be after the charge, or never.
  answer.body.on("error", (error) => body.destroy(error));
  body.on("close", () => discard(answer));
  const headers = {
    "content-type": "application/octet-stream",
    "content-disposition": 'attachment; filename="answer.age"',
    "content-security-policy": "sandbox",
    [EMBARGO_HEADER]: until.toISOString(),
    "x-meterlock-sealed-type": answer.headers["content-type"],
    "x-meterlock-sealed-encoding": answer.headers["content-encoding"],
  };
  return { status: 200, headers, body };
}

/** An error is free and is not sealed, and its text or headers may tell what the answer would have been. */
function withheldError(answer: Upstream): Upstream {
  discard(answer);
  const { status } = answer;
  const message = `The API's origin answered ${status}. What it said is withheld while the route is under embargo.`;
  return {
    status,
    headers: { "content-type": "application/json", "retry-after": answer.headers["retry-after"] },
    body: Readable.from([Buffer.from(JSON.stringify({ error: "origin_error", message }))]),
  };
}
