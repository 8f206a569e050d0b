import { EventEmitter } from "node:events";
import type { ServerResponse } from "node:http";
import type { Answer } from "../answer";
import { HeldBody } from "./held-body";

/** The way to the connection, past the stand-ins that the handler writes to. */
export type Wire = {
  /** Within `act`, the response is its old self. */
  use: <T>(act: () => T) => T;
  drained: () => Promise<void>;
  /** Flushes compression that was mounted earlier. */
  flush: () => void;
};

export type HeldResponse = { wire: Wire; capture: (proceed: () => void) => Promise<Answer> };

type Method = (...args: never[]) => unknown;

/**
 * Once `capture` is called, whatever is written to the response becomes an `Answer`, and none of it reaches the connection.
 * After a hang-up, the handler has `patienceMs` to begin that answer.
 */
export function holdResponse(
  response: ServerResponse,
  hungUp: AbortController,
  patienceMs: number,
): HeldResponse {
  const { socket } = response.req;
  const { flush, on } = response as ServerResponse & { flush?: () => void };
  const body = new HeldBody(() => response.emit("drain"));
  /** The stand-ins and what they replaced. Middleware mounted later wraps the former, and is left in place. */
  let own: PropertyDescriptorMap = {};
  let fail: (error: Error) => void = () => undefined;
  let wake = (): void => undefined;
  let listening = false;
  let sending = false;
  let failed = false;

  response.once("close", () => {
    wake();
    if (response.writableFinished || failed) return;
    // Express answers an error in the middle of a body by destroying the socket. A buyer can make Node do the
    // same, so it counts as the handler's failure only while the buyer has had nothing.
    const midBody = response.headersSent && !response.writableEnded;
    if (sending || !midBody || socket.readableEnded || socket.errored) hungUp.abort();
    else fail(new Error("The handler broke off its answer."));
  });

  const wire: Wire = {
    use: (act) => {
      sending = true;
      const current = describe(response, Object.keys(own));
      Object.defineProperties(response, own);
      try {
        return act();
      } finally {
        Object.defineProperties(response, current);
      }
    },
    drained: () => {
      if (!listening) on.call(response, "drain", () => wake());
      listening = true;
      return new Promise((resolve) => (wake = resolve));
    },
    flush: () => flush?.call(response),
  };

  const capture = (proceed: () => void): Promise<Answer> =>
    new Promise((resolve, reject) => {
      fail = (error) => {
        failed = true;
        reject(error);
        body.fail(error);
      };
      const giveUp = (): void => reject(new Error("The buyer hung up."));
      if (hungUp.signal.aborted) return giveUp();
      hungUp.signal.addEventListener("abort", () => setTimeout(giveUp, patienceMs).unref());
      const standIns = standInsFor(response, body, resolve, fail);
      own = describe(response, Object.keys(standIns));
      Object.defineProperties(response, standIns);
      proceed();
    });
  return { wire, capture };
}

function standInsFor(
  response: ServerResponse,
  body: HeldBody,
  give: (answer: Answer) => void,
  fail: (error: Error) => void,
): PropertyDescriptorMap {
  const { on, destroy } = response;
  const trailers = new Headers();
  let headed = false;
  // Through the response, so that middleware that hooks `writeHead` still hears of it.
  const head = (): void => void (headed || response.writeHead(response.statusCode));
  const methods: Record<string, Method> = {
    writeHead: (status: number, ...rest: unknown[]) => {
      if (headed)
        throw Object.assign(new Error("The headers have been sent."), { code: "ERR_HTTP_HEADERS_SENT" });
      if (!(status >= 200 && status <= 599)) throw new RangeError(`Invalid status code: ${status}`);
      const given = pairsOf(rest.find((argument) => typeof argument === "object"));
      for (const [name] of given) response.removeHeader(name);
      for (const [name, value] of given) response.appendHeader(name, value);
      const statusText = typeof rest[0] === "string" ? rest[0] : response.statusMessage;
      give({
        status,
        statusText,
        headers: new Headers(pairsOf(response.getHeaders())),
        body: body.stream,
        trailers,
      });
      response.statusCode = status;
      headed = true;
      return response;
    },
    flushHeaders: head,
    // Older middleware calls this for as long as the real headers are unsent.
    _implicitHeader: head,
    writeEarlyHints: (_hints: unknown, done?: () => void) => done?.(),
    addTrailers: (given: unknown) => pairsOf(given).forEach(([name, value]) => trailers.set(name, value)),
    write: (...given: unknown[]) => (head(), body.write(given)),
    end: (...given: unknown[]) => {
      head();
      const done = given.find((argument) => typeof argument === "function") as (() => void) | undefined;
      if (done) response.once("finish", done);
      body.end(given.filter((argument) => argument !== done));
      return response;
    },
    destroy: (error?: Error) => {
      if (!response.req.socket.destroyed) fail(error ?? new Error("The handler broke off its answer."));
      return destroy.call(response, error);
    },
    // Compression that was mounted earlier would take `drain` listeners for its own stream.
    on: (event: string, listener: () => void) =>
      (event === "drain" ? EventEmitter.prototype.on : on).call(response, event, listener),
  };
  return {
    ...Object.fromEntries(
      Object.entries(methods).map(([name, value]) => [name, { value, writable: true, configurable: true }]),
    ),
    headersSent: { get: () => headed, configurable: true },
    writableEnded: { get: () => body.ended, configurable: true },
  };
}

/** The properties as they are now, whether the object's own or inherited. */
function describe(target: object, names: string[]): PropertyDescriptorMap {
  const find = (holder: object | null, name: string): PropertyDescriptor =>
    holder
      ? (Object.getOwnPropertyDescriptor(holder, name) ?? find(Object.getPrototypeOf(holder), name))
      : { value: undefined, writable: true };
  return Object.fromEntries(names.map((name) => [name, { ...find(target, name), configurable: true }]));
}

/** Node takes headers as an object, as pairs, or as one flat list. */
function pairsOf(given: unknown): [string, string][] {
  const entries: unknown[][] = !Array.isArray(given)
    ? Object.entries(given ?? {})
    : Array.isArray(given[0])
      ? given
      : given.flatMap((name, i) => (i % 2 === 0 ? [[name, given[i + 1]]] : []));
  return entries.flatMap(([name, value]) =>
    [value ?? []].flat().map((each): [string, string] => [String(name), String(each)]),
  );
}
