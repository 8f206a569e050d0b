import type { z } from "zod";
import type { Core } from "../core";
import { checkText, readJson } from "./body";
import { type ApiError, invalidRequest, MAX_ISSUES } from "./errors";
import type { Incoming, Reply } from "./message";

export type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE" | "ANY";

/** Who may call a route. The OpenAPI document publishes it as `x-access`. */
export type Access = "public" | "account" | "session" | "admin" | "spender" | "owner" | "facilitator";

export type Action = { action: string; subject?: string; detail?: string; clientIp: string };

export type Guard<Caller> = {
  access: Access;
  authenticate: (core: Core, request: Incoming) => Promise<Caller>;
  record?: (core: Core, caller: Caller, action: Action) => Promise<void>;
};

export const anyone: Guard<null> = { access: "public", authenticate: async () => null };

/** `/a/{id}/{path*}` gives `{id: string, path: string}`. */
type Params<Path extends string> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? Record<Name extends `${infer Bare}*` ? Bare : Name, string> & Params<Rest>
  : unknown;

type Description = {
  method: Method;
  summary: string;
  /** Lets pages on any origin call the route, without credentials. */
  cors?: boolean;
  /** `strict` is for routes that need no key and write to the database. */
  rate?: "strict";
  /** The status of a success, for the OpenAPI document. */
  status?: number;
  /** For routes whose errors have a shape set by another specification. */
  formatError?: (error: ApiError, requestId: string) => Reply;
};

type Definition<Path extends string, Caller, Query, Body> = Description & {
  /** `{name}` is one decoded segment. A last `{name*}` is the rest of the path as it came, from its first slash. */
  path: Path;
  guard: Guard<Caller>;
  /** The name under which a success goes into the log of actions. */
  action?: string;
  query?: z.ZodType<Query>;
  body?: z.ZodType<Body>;
  handle: (input: {
    core: Core;
    request: Incoming;
    caller: Caller;
    params: Params<Path>;
    query: Query;
    body: Body;
  }) => Promise<Reply>;
};

export type Route = Description & {
  path: string;
  access: Access;
  query?: z.ZodType;
  body?: z.ZodType;
  run: (core: Core, request: Incoming, params: Record<string, string>) => Promise<Reply>;
};

/** Every route goes through here: the caller is authenticated, then the input is validated, then `handle` runs. */
export function route<Path extends string, Caller, Query = undefined, Body = undefined>({
  guard,
  handle,
  action,
  ...definition
}: Definition<Path, Caller, Query, Body>): Route {
  return {
    ...definition,
    access: guard.access,
    run: async (core, request, params) => {
      const caller = await guard.authenticate(core, request);
      const query = (definition.query && validate(definition.query, readQuery(request))) as Query;
      const body = (definition.body && validate(definition.body, await readJson(request))) as Body;
      const reply = await handle({ core, request, caller, params: params as Params<Path>, query, body });
      if (action) {
        const subject = reply.subject ?? Object.values(params)[0];
        // The change is made and its answer may hold a secret shown once, so a failure to log must not hide it.
        await guard
          .record?.(core, caller, {
            action,
            subject,
            detail: describeInput(body),
            clientIp: request.clientIp,
          })
          .catch((err: unknown) => core.log.error({ err, action }, "an action was not logged"));
      }
      return reply;
    },
  };
}

/** The names of the fields given. Only a boolean's value is shown, as any other could be a secret. */
function describeInput(body: unknown): string | undefined {
  const fields = Object.entries(body ?? {}).filter(([, value]) => value !== undefined);
  return (
    fields.map(([name, value]) => (typeof value === "boolean" ? `${name}: ${value}` : name)).join(", ") ||
    undefined
  );
}

function readQuery({ search }: Incoming): Record<string, string> {
  const entries = [...new URLSearchParams(search)].filter(([, value]) => value !== "");
  for (const [name, value] of entries) checkText(value, name);
  return Object.fromEntries(entries);
}

export function validate<T>(schema: z.ZodType<T>, input: unknown): T {
  const parsed = schema.safeParse(input, {
    error: (issue) => (issue.input === undefined && issue.code !== "custom" ? "is required" : undefined),
  });
  if (parsed.success) return parsed.data;
  throw invalidRequest(
    ...parsed.error.issues
      .slice(0, MAX_ISSUES)
      .map(({ path, message }) => ({ path: path.join("."), message })),
  );
}
