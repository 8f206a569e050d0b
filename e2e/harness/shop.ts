import { createServer, type RequestListener } from "node:http";
import { Readable } from "node:stream";
import { getRequestListener } from "@hono/node-server";
import express from "express";
import Fastify from "fastify";
import { Hono } from "hono";
import { NodeNextRequest, NodeNextResponse } from "next/dist/server/base-http/node.js";
import { sendResponse } from "next/dist/server/send-response.js";
import {
  NextRequestAdapter,
  signalFromNodeResponse,
} from "next/dist/server/web/spec-extension/adapters/next-request.js";
import { NextResponse } from "next/server.js";
import type { PaidFields, ProtectOptions } from "@/lib/sdk/server";
import { protect as forExpress } from "@/lib/sdk/server/express";
import { protect as forFastify } from "@/lib/sdk/server/fastify";
import { protect as forHono } from "@/lib/sdk/server/hono";
import { protect as forNext } from "@/lib/sdk/server/next";
import { listen, type Origin, startOrigin } from "./origin";
import { newAddress } from "./payer";
import { send } from "./send";

export type Visit = PaidFields & { body: string };
export type Goods = {
  status?: number;
  headers?: Record<string, string>;
  body?: string | AsyncIterable<string>;
};
type Serve = (visit: Visit) => Promise<Goods>;

const fieldsOf = ({ x402, x402Free, pluginMeta }) => ({ x402, x402Free, pluginMeta });
const webBody = (body) =>
  typeof body === "string" ? body : ReadableStream.from(body).pipeThrough(new TextEncoderStream());

/** One paid route in each framework's own idiom. Each sets a header before the paywall, where it has a place to. */
export const FRAMEWORKS: Record<string, (options: ProtectOptions, serve: Serve) => Promise<RequestListener>> =
  {
    express: async (options, serve) =>
      express()
        .set("env", "test")
        .use((_, response, next) => next(void response.set("x-earlier", "kept")))
        .all(
          "/*path",
          forExpress(options),
          express.text({ type: () => true, limit: "9mb" }),
          async (request, response) => {
            const {
              status = 200,
              headers = {},
              body,
            } = await serve({ ...fieldsOf(request), body: request.body ?? "" });
            response.status(status).set(headers);
            if (typeof body === "string") return response.send(body);
            for await (const chunk of body) response.write(chunk);
            response.end();
          },
        ),

    fastify: async (options, serve) => {
      const app = Fastify({ bodyLimit: 9_000_000 });
      app.addHook("onRequest", async (_, reply) => void reply.header("x-earlier", "kept"));
      app.all("/*", { preHandler: forFastify(options) }, async (request, reply) => {
        const {
          status = 200,
          headers = {},
          body,
        } = await serve({ ...fieldsOf(request), body: request.body ?? "" });
        return reply
          .code(status)
          .headers(headers)
          .send(typeof body === "string" ? body : Readable.from(body));
      });
      await app.ready();
      return app.routing;
    },

    hono: async (options, serve) => {
      const app = new Hono()
        .onError((_, c) => c.text("failed", 500))
        .use((c, next) => (c.header("x-earlier", "kept"), next()))
        .all("*", forHono(options), async (c) => {
          const {
            status = 200,
            headers,
            body,
          } = await serve({ ...fieldsOf(c.var), body: await c.req.text() });
          return c.body(webBody(body), status, headers);
        });
      return getRequestListener(app.fetch);
    },

    // Next's own adapters between Node and a route handler, without its compiler and router.
    next: async (options, serve) => {
      const route = forNext(options, async (request) => {
        const { status, headers, body } = await serve({ ...fieldsOf(request), body: await request.text() });
        return new NextResponse(webBody(body), { status, headers });
      });
      return async (incoming, outgoing) => {
        outgoing.setHeader("x-earlier", "kept");
        incoming.url = `http://localhost:1${incoming.url}`;
        const request = new NodeNextRequest(incoming);
        const response = await route(
          NextRequestAdapter.fromNodeNextRequest(request, signalFromNodeResponse(outgoing)),
        ).catch(() => new Response(null, { status: 500 }));
        await sendResponse(request, new NodeNextResponse(outgoing), response).catch(() => outgoing.destroy());
      };
    },
  };

/** A server on the SDK that sells every path for a cent. `mount` is a framework's name, or builds the listener itself. */
export async function startShop(
  mount,
  options,
  serve: (visit: Visit) => Goods | Promise<Goods> = () => ({}),
) {
  const server = createServer();
  const { url: origin } = await listen(server);
  const shop = {
    origin,
    url: `${origin}/paid`,
    payTo: options.payTo ?? newAddress(),
    visits: [],
    errors: [],
  };
  const all = {
    payTo: shop.payTo,
    price: "0.01",
    origin,
    onError: (error) => shop.errors.push(error),
    ...options,
  };
  const recorded = async (visit) => (shop.visits.push(visit), { body: "the goods", ...(await serve(visit)) });
  server.on("request", await (FRAMEWORKS[mount] ?? mount)(all, recorded));
  return shop;
}

export type Relay = Origin & {
  /** Runs once a settlement has been passed on and answered. It may end the response or the server itself. */
  afterSettle?: (response) => unknown;
};

/** Stands in front of a facilitator, to see what it is sent and to fail at a chosen moment. */
export async function startRelay(facilitator: string): Promise<Relay> {
  const relay: Relay = await startOrigin(async (response, { method, url, body, headers }) => {
    const key = headers["idempotency-key"];
    const answer = await send(facilitator + url, {
      method,
      body,
      headers: { "content-type": "application/json", ...(key && { "idempotency-key": String(key) }) },
    });
    if (url === "/settle") await relay.afterSettle?.(response);
    if (!response.destroyed && !response.writableEnded)
      response.writeHead(answer.status, answer.headers).end(answer.body);
  });
  return relay;
}
