import type { Access } from "@/lib/core/http/route";
import type { Schema } from "./schema-fields";

type Parameter = { name: string; in: "path" | "query"; required: boolean; schema: Schema };

type Described = {
  summary: string;
  "x-access": Access;
  parameters: Parameter[];
  requestBody?: { content: { "application/json": { schema: Schema } } };
  responses: Record<string, { description: string }>;
};

export type OpenApi = { servers: [{ url: string }]; paths: Record<string, Record<string, Described>> };
export type Operation = Described & { method: string; path: string };
export type Group = { title: string; operations: Operation[] };

export const ACCESS: Record<Access, { label: string; text: string; headers: Record<string, string> }> = {
  public: { label: "Public", text: "Anyone can call this.", headers: {} },
  account: {
    label: "Account",
    text: "Takes a service key, or a session’s token as a bearer.",
    headers: { "X-Service-Key": "YOUR_KEY" },
  },
  session: {
    label: "Session",
    text: "Takes the token from /v1/auth/login. A service key is refused.",
    headers: { Authorization: "Bearer YOUR_TOKEN" },
  },
  admin: {
    label: "Admin",
    text: "Takes the session token of one of this instance’s admins.",
    headers: { Authorization: "Bearer YOUR_TOKEN" },
  },
  spender: {
    label: "Spending key",
    text: "Takes a metered key, or an agent’s key in X-Service-Key with its X-Agent-ID.",
    headers: { "X-API-Key": "YOUR_KEY" },
  },
  owner: {
    label: "Any key",
    text: "Takes a service key or a session’s token. A metered or agent key works too, for what that key made.",
    headers: { "X-Service-Key": "YOUR_KEY" },
  },
  facilitator: {
    label: "Facilitator",
    text: "Takes a service key, unless this instance’s facilitator is open to all.",
    headers: { "X-Service-Key": "YOUR_KEY" },
  },
};

/** By the first part of a path after `/v1`. Whatever is not named here is listed under the last title. */
const SECTIONS: Record<string, string[]> = {
  Selling: ["apis", "relay"],
  "Free tiers and subscriptions": ["free-tiers", "passes"],
  Buying: ["metered"],
  Agents: ["agent-keys"],
  Facilitator: ["facilitator"],
  Discovery: ["catalog", ".well-known"],
  "Swaps and the bridge": ["swaps", "bridge", "tokens"],
  "Timelock and randomness": ["timelock", "randomness"],
  "Shielded payments": ["shielded-links", "shielded-payment-requests", "shielded-pools", "shielded-circuit"],
  "Activity and webhooks": ["activity", "overview", "webhooks"],
  Account: ["auth", "sessions", "totp", "service-keys", "audit-log"],
  Admin: ["admin"],
  Instance: [],
};

function titleOf(path: string): string {
  const [, first = ""] = path.replace(/^\/v1(?=\/)/, "").split("/");
  return Object.entries(SECTIONS).find(([, parts]) => parts.includes(first))?.[0] ?? "Instance";
}

/** A proxy takes any method, which OpenAPI can only say by repeating it. */
function operationsAt(path: string, byMethod: Record<string, Described>): Operation[] {
  const all = Object.entries(byMethod).map(([method, rest]) => ({
    ...rest,
    method: method.toUpperCase(),
    path,
  }));
  const [first, second] = all;
  return first && second && all.every(({ summary }) => summary === first.summary)
    ? [{ ...first, method: "ANY" }]
    : all;
}

/** The operations that have every word of `search` in their method, path, summary, access or group. */
export function groupOperations({ paths }: OpenApi, search: string): Group[] {
  const words = search.toLowerCase().split(/\s+/);
  const found = Object.entries(paths)
    .flatMap(([path, byMethod]) => operationsAt(path, byMethod))
    .filter(({ method, path, summary, "x-access": access }) => {
      const text = [method, path, summary, ACCESS[access].label, titleOf(path)].join(" ").toLowerCase();
      return words.every((word) => text.includes(word));
    });
  return Object.keys(SECTIONS)
    .map((title) => ({ title, operations: found.filter(({ path }) => titleOf(path) === title) }))
    .filter(({ operations }) => operations.length > 0);
}
