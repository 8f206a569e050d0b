import { lookup } from "node:dns/promises";
import { type IncomingMessage, request as httpRequest } from "node:http";
import { request as httpsRequest } from "node:https";
import { Readable } from "node:stream";
import { type EgressPolicy, permits } from "@/lib/core/egress/policy";
import type { Fetch } from "@/lib/sdk/client";
import { Failure } from "../failure";

const NO_BODY = [204, 205, 304];

/**
 * A model can be talked into naming any URL, so this reaches only public addresses, the policy's ranges and the gateway's paywall and bridge.
 * It follows no redirect, and dials the very addresses that it checked.
 */
export function publicFetch(gateway: string, policy: EgressPolicy): Fetch {
  return async (input, init) => {
    const request = new Request(input, init);
    const url = new URL(request.url);
    if (url.origin === gateway && /^\/(relay|bridge)\//.test(url.pathname))
      return fetch(input, { ...init, redirect: "manual" });

    const addresses = await lookup(url.hostname.replace(/^\[|\]$/g, ""), { all: true });
    if (!addresses.every(({ address }) => permits(policy, address, 0)))
      throw new Failure(
        "forbidden_target",
        `${url.host} is a private address. This server calls it only if --allow-private names its range.`,
      );
    const body = Buffer.from(await request.arrayBuffer());
    const answer = await new Promise<IncomingMessage>((resolve, reject) =>
      (url.protocol === "https:" ? httpsRequest : httpRequest)(url, {
        method: request.method,
        headers: { ...Object.fromEntries(request.headers), host: url.host, "accept-encoding": "identity" },
        signal: init?.signal ?? undefined,
        maxHeaderSize: 64 * 1024,
        lookup: (_name, { all }, found) =>
          all ? found(null, addresses) : found(null, addresses[0]?.address ?? "", addresses[0]?.family),
      })
        .once("response", resolve)
        .on("error", reject)
        .end(body),
    );
    return toResponse(answer);
  };
}

function toResponse(answer: IncomingMessage): Response {
  const { statusCode: status = 502, headersDistinct } = answer;
  const headers = Object.entries(headersDistinct).flatMap(([name, values = []]) =>
    values.map((value): [string, string] => [name, value]),
  );
  if (!NO_BODY.includes(status))
    return new Response(Readable.toWeb(answer) as ReadableStream, { status, headers });
  answer.resume();
  return new Response(null, { status, headers });
}
