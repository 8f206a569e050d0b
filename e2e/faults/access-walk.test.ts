import { zeroHash } from "viem";
import { beforeAll, expect, test } from "vitest";
import { signIn } from "../harness/account";
import { askConsent } from "../harness/consent";
import { furnishAccount } from "../harness/furnished-account";
import { newAddress } from "../harness/payer";
import { send } from "../harness/send";
import { useStack } from "../harness/stack";

const stack = useStack();

const ANY = ["GET", "POST", "PUT", "PATCH", "DELETE"];
/** A route that needs no credential must be named here, so that none becomes public unnoticed. */
const PUBLIC = [
  "GET /health",
  "GET /openapi.json",
  "GET /v1/instance",
  "GET /v1/networks",
  "GET /v1/auth/nonce",
  "POST /v1/auth/login",
  "GET /facilitator/supported",
  "GET /facilitator/discovery/resources",
  "GET /.well-known/x402",
  "GET /v1/catalog",
  ...ANY.map((method) => `${method} /relay/{apiId}/{path}`),
  "POST /agent-keys/consent/initiate",
  "GET /agent-keys/consent/status/{token}",
  "POST /agent-keys/consent/retrieve",
  "GET /v1/timelock/{network}",
  "GET /v1/timelock/{network}/keys/{height}",
  "GET /v1/timelock/{network}/times/{time}",
  "GET /v1/timelock/{network}/requests",
  "GET /v1/confidential/{network}/requests/{id}",
  "GET /v1/randomness/{network}",
  "GET /v1/randomness/{network}/requests",
  "POST /v1/swaps/quote",
  "GET /v1/swaps/solvers",
  "GET /v1/swaps",
  "GET /v1/swaps/{requestId}",
  "GET /v1/messages",
  "GET /v1/messages/{messageId}",
  "GET /v1/shielded-pools",
  "GET /v1/shielded-pools/{network}",
  "GET /v1/shielded-pools/{network}/feed",
  "GET /v1/shielded-pools/{network}/feed/{section}/{page}/{key}",
  "GET /v1/shielded-pools/{network}/payouts/{address}",
  ...["withdrawals", "redemptions", "payments", "exits", "hops"].map(
    (name) => `POST /v1/shielded-pools/{network}/${name}`,
  ),
  "GET /v1/shielded-circuit/{file}",
  "POST /v1/shielded-links",
  "GET /v1/shielded-links/{id}",
  "GET /v1/shielded-links/{id}/proof-input",
  "GET /v1/shielded-payment-requests/{quoteId}/redeem-proof-input",
  "GET /facilitator/shielded-payment-requests/{quoteId}/match-status",
  "GET /v1/tokens/{network}/{token}",
  "GET /bridge/info",
  "POST /bridge/quote",
  "POST /bridge/settle",
  "POST /facilitator/quote",
  "GET /metadata/{chain}/{token}",
  "GET /facilitator/metadata/{chain}/{token}",
  // The local mode only.
  "POST /v1/faucet",
  "GET /v1/demo",
  "POST /facilitator/verify",
  "POST /facilitator/settle",
];

/** For each kind of caller, the status that turns it away from each kind of route. Where there is none, it gets in. */
const TURNED_AWAY = {
  nobody: { account: 401, session: 401, admin: 401, spender: 401, owner: 401 },
  session: { admin: 403, spender: 401 },
  serviceKey: { session: 403, admin: 403, spender: 401 },
  spender: { account: 401, session: 401, admin: 401 },
};

const bearer = (token) => ({ authorization: `Bearer ${token}` });
/** The victim's own keys walk too: they may spend, and must manage nothing. */
const CALLERS = [
  ["nobody", "nobody", () => ({})],
  ["another account", "session", () => bearer(other.owner.token)],
  ["another account's service key", "serviceKey", () => ({ "x-service-key": other.serviceKey })],
  ["another account's agent key", "spender", () => other.agent.headers],
  ["another account's metered key", "spender", () => other.key.headers],
  ["the victim's agent key", "spender", () => ({ ...victim.agent.headers, ...bearer(victim.agent.secret) })],
  ["the victim's metered key", "spender", () => ({ ...victim.key.headers, ...bearer(victim.key.apiKey) })],
];

let victim, other, operations;

/** The victim's values for each path parameter, by the path that leads up to it. */
const owned = ({ api, key, agent, ids } = victim) => ({
  "/v1/sessions/{id}": [ids.session],
  "/v1/service-keys/{id}": [ids.serviceKey],
  "/v1/apis/{apiId}": [api.apiId],
  "/metered/keys/{key}": [key.id, key.apiKey],
  "/agent-keys/{id}": [agent.id],
  "/v1/admin/agent-keys/{id}": [agent.id],
  "/v1/activity/{id}": [ids.payment, ids.call, ids.withdrawal],
  "/v1/free-tiers/{id}": [ids.freeTier],
  "/v1/passes/{id}": [ids.pass],
  "/v1/webhooks/{id}": [ids.webhook],
  "/v1/webhooks/{id}/deliveries/{deliveryId}": [ids.delivery],
});

/** Parameters that name nothing private: anyone may buy from an API, and a consent link is for whoever holds it. */
const shared = () => ({
  "/relay/{apiId}": [other.api.apiId],
  "/relay/{apiId}/{path}": ["unlisted"],
  "/metered/{apiId}": [other.api.apiId],
  "/metered/{apiId}/{path}": ["unlisted"],
  "/agent-keys/consent/{token}": [victim.consentToken],
  "/agent-keys/consent/status/{token}": [victim.consentToken],
  "/v1/admin/jobs/{id}": ["1"],
  "/v1/confidential/{network}": ["base-sepolia"],
  "/v1/confidential/{network}/requests/{id}": ["1"],
  "/v1/timelock/{network}": ["base-sepolia"],
  "/v1/timelock/{network}/keys/{height}": ["1"],
  "/v1/timelock/{network}/times/{time}": ["1"],
  "/v1/randomness/{network}": ["base-sepolia"],
  "/v1/swaps/{requestId}": [zeroHash],
  "/v1/messages/{messageId}": [zeroHash],
  "/v1/shielded-pools/{network}": ["base-sepolia"],
  "/v1/shielded-pools/{network}/feed/{section}": ["notes"],
  "/v1/shielded-pools/{network}/feed/{section}/{page}": ["0"],
  "/v1/shielded-pools/{network}/feed/{section}/{page}/{key}": ["0"],
  "/v1/shielded-pools/{network}/payouts/{address}": [stack.base.usdc],
  "/v1/shielded-circuit/{file}": ["verification_key.json"],
  "/v1/admin/shielded-pools/{network}": ["base-sepolia"],
  "/v1/admin/shielded-pools/{network}/deposits/{index}": ["0"],
  // This instance has no pool. shielded.test.ts checks who sees a link or a request.
  "/v1/shielded-links/{id}": ["link_0"],
  "/v1/shielded-payment-requests/{quoteId}": [zeroHash],
  "/facilitator/shielded-payment-requests/{quoteId}": [zeroHash],
  "/v1/tokens/{network}": ["base-sepolia"],
  "/v1/tokens/{network}/{token}": [stack.base.usdc],
  "/metadata/{chain}": ["base"],
  "/metadata/{chain}/{token}": [stack.base.usdc],
  "/facilitator/metadata/{chain}": ["base"],
  "/facilitator/metadata/{chain}/{token}": [stack.base.usdc],
  "/v1/admin/governance/{proposalId}": ["1"],
});

/** Every way to fill a path. An outer parameter also takes the caller's own value, to reach for the victim's under it. */
function fillPath(pattern) {
  const parameters = [...pattern.matchAll(/\{\w+\}/g)];
  return parameters.reduce(
    (paths, { 0: name, index }, i) => {
      const lead = pattern.slice(0, index + name.length);
      const values = owned()[lead] ?? shared()[lead];
      if (!values) throw new Error(`Say what the victim has for ${lead}.`);
      const own = i < parameters.length - 1 ? (owned(other)[lead] ?? []) : [];
      return paths.flatMap((path) => [...values, ...own].map((value) => path.replace(name, value)));
    },
    [pattern],
  );
}

/** A well-formed body, so that a refusal is about access. */
async function fillBody({ name, requestBody }) {
  if (!requestBody) return undefined;
  if (PUBLIC.includes(name)) return {};
  const { schema } = requestBody.content["application/json"];
  const { properties, required = [] } =
    schema.oneOf?.find((one) => one.properties.action.const === "cancel") ?? schema;
  const values = {
    ...victim.challenge,
    meteredKeyId: victim.key.id,
    consentToken: properties.consentToken && (await askConsent(stack.url)).consentToken,
    code: victim.recoveryCodes[0],
    action: "cancel",
    buyer: { id: "user:a", ip: "ip:a", claimed: false },
    limits: { perBuyerLimit: 1 },
    path: "/",
    period: "ever",
    plan: "pro",
    wallet: newAddress(),
    transaction: "0x02",
    calls: 1,
    nonce: "1",
    sponsor: "anonymous",
    dailyGas: 1,
    precommitment: "1",
    approved: false,
    policy: "manual",
    name: "Changed",
    label: "Changed",
    paused: true,
    enabled: false,
    spendingStopped: true,
    network: "base-sepolia",
    to: newAddress(),
    merchantWallet: newAddress(),
    baseUrl: other.api.origin.url,
    url: other.api.origin.url,
    endpoints: [{ method: "GET", path: "/paid", usdPrice: 0 }],
    contractAddress: stack.base.network.contracts.agentRegistry,
    agentId: other.agent.headers["x-agent-id"],
  };
  const missing = required.filter((field) => !(field in values));
  if (missing.length > 0) throw new Error(`Say what to send as ${missing} to ${name}.`);
  return Object.fromEntries(Object.entries(values).filter(([field]) => field in properties));
}

function fillQueries({ parameters }) {
  const values = {
    account: [victim.owner.address],
    source: [victim.api.apiId, victim.key.id, victim.agent.id],
    q: [victim.key.address],
    apiId: [victim.api.apiId],
    format: ["csv"],
  };
  return [
    "",
    ...parameters
      .filter((p) => p.in === "query")
      .flatMap(({ name }) => (values[name] ?? []).map((value) => `?${name}=${value}`)),
  ];
}

/** Everything the victim can read of its own. It also shows that the ids used in the walk are real. */
async function readVictim() {
  const reads = operations.filter(
    ({ method, access }) => method === "GET" && ["account", "session"].includes(access),
  );
  const paths = reads.flatMap(({ pattern }) => fillPath(pattern));
  const answers = await Promise.all(paths.map((path) => victim.owner.call("GET", path)));
  expect(paths.filter((_, i) => answers[i].status !== 200)).toEqual([]);
  const lasting = answers.map(({ text }) =>
    text.replace(/"(lastUsedAt|periodResetsAt)":[^,}]+|"points":.*/g, ""),
  );
  return Object.fromEntries(paths.map((path, i) => [path, lasting[i]]));
}

beforeAll(async () => {
  [victim, other] = await Promise.all([furnishAccount(stack), furnishAccount(stack)]);
  const { paths } = (await send(`${stack.url}/openapi.json`)).json;
  operations = Object.entries(paths).flatMap(([pattern, methods]) =>
    Object.entries(methods).map(([verb, operation]) => {
      const method = verb.toUpperCase();
      return { ...operation, pattern, method, name: `${method} ${pattern}`, access: operation["x-access"] };
    }),
  );
});

test("only the listed routes are open to all", () => {
  const open = operations.filter(({ access }) => !(access in TURNED_AWAY.nobody));

  expect(open.map(({ name }) => name).toSorted()).toEqual(PUBLIC.toSorted());
});

test.each(CALLERS)("%s reaches nothing of the victim's", async (who, kind, credentials) => {
  const before = await readVictim();
  const hidden = [
    ...victim.secrets,
    ...Object.values(owned()).flat(),
    victim.owner.address,
    victim.key.address,
  ];
  const findings = [];

  for (const operation of operations) {
    const { pattern, method, access } = operation;
    if (access === "spender" && who.startsWith("the victim's")) continue;
    for (const path of fillPath(pattern).flatMap((filled) =>
      fillQueries(operation).map((query) => filled + query),
    )) {
      const json = await fillBody(operation);
      const { status, text, headers } = await send(stack.url + path, {
        method,
        json,
        headers: credentials(),
      });
      if (pattern === "/v1/auth/logout" && status === 200)
        other.owner = await signIn(stack.url, other.owner.wallet);

      const isVictims = Object.keys(owned()).some((lead) => pattern.startsWith(lead)) || json?.meteredKeyId;
      // The victim's challenge is looked at, and refused, before its metered key is.
      const expected = TURNED_AWAY[kind][access] ?? (isVictims ? (json?.message ? 400 : 404) : undefined);
      if (expected ? status !== expected : status >= 500 || status === 401)
        findings.push(`${method} ${path}: ${status}, not ${expected ?? "let in"}`);
      const shown = (text + JSON.stringify(headers)).toLowerCase();
      findings.push(
        ...hidden
          .filter((value) => shown.includes(value.toLowerCase()))
          .map((value) => `${method} ${path} shows ${value}`),
      );
    }
  }

  expect(findings).toEqual([]);
  expect(await readVictim()).toEqual(before);
  expect((await send(`${stack.url}/v1/instance`)).json.spendingStopped).toBe(false);
});

/** What a browser says of a request that another origin's page has caused. Nothing is sent to these hosts. */
const FOREIGN = [
  { origin: "https://other.test", "sec-fetch-site": "cross-site" },
  { origin: "http://localhost:1", "sec-fetch-site": "same-site" },
  { origin: "http://other.test" },
  { origin: "null" },
];

/** The changes that any origin may ask for. Each needs no account, or a key that the page itself has to hold. */
const OPEN_TO_PAGES =
  /^\/(relay|metered|facilitator|bridge|agent-keys\/consent\/(initiate|retrieve)|v1\/(faucet|swaps\/quote|shielded-))/;

test("no route takes a cookie for a credential, sets one, or lets another origin make a change", async () => {
  const before = await readVictim();
  const secrets = [victim.owner.token, victim.serviceKey, victim.key.apiKey];
  // All that a browser would add by itself, had it been given the victim's secrets.
  const ambient = {
    cookie: ["session", "token", "meterlock.session"].map((name) => `${name}=${secrets[0]}`).join("; "),
    authorization: `Basic ${btoa(`${secrets[1]}:${secrets[2]}`)}`,
    "content-type": "text/plain",
  };
  const findings = [];

  for (const operation of operations) {
    const { pattern, method, access, name } = operation;
    const url = stack.url + fillPath(pattern)[0];
    const body = JSON.stringify(await fillBody(operation));
    const ask = async (verb, headers) => {
      const answer = await send(url, { method: verb, body: verb === method ? body : undefined, headers });
      for (const header of ["set-cookie", "access-control-allow-credentials"])
        if (answer.headers[header]) findings.push(`${name} sends ${header}`);
      return answer;
    };

    const { status } = await ask(method, { ...ambient, origin: stack.url, "sec-fetch-site": "same-origin" });
    if (access in TURNED_AWAY.nobody ? status !== 401 : status === 403) findings.push(`${name}: ${status}`);
    if (method === "GET" || OPEN_TO_PAGES.test(pattern)) continue;

    const preflight = await ask("OPTIONS", { ...FOREIGN[0], "access-control-request-method": method });
    if (preflight.headers["access-control-allow-origin"]) findings.push(`${name} passes a preflight`);
    for (const foreign of FOREIGN) {
      // Refused even with the session itself.
      const { json } = await ask(method, { ...ambient, ...foreign, ...bearer(secrets[0]) });
      if (json?.error !== "cross_origin") findings.push(`${name} lets ${foreign.origin} in`);
    }
  }

  expect(findings).toEqual([]);
  expect(await readVictim()).toEqual(before);
});

test.each([
  ["its own origin", () => ({ origin: stack.url, host: "behind-a-proxy.test" })],
  ["another name of the same server", () => ({ origin: "http://alias.test:8080", host: "alias.test:8080" })],
])("a page on %s can make a change", async (_, headers) => {
  const answer = await send(stack.url + other.api.path, {
    method: "PATCH",
    json: { name: "Renamed" },
    headers: { ...headers(), ...bearer(other.owner.token) },
  });

  expect(answer.status, answer.text).toBe(200);
});

test("another account's own agent cannot be linked to the victim's metered key", async () => {
  const answer = await other.owner.call("POST", "/agent-keys", {
    ...other.challenge,
    meteredKeyId: victim.key.id,
  });

  expect(answer.status).toBe(404);
});

test("the audit passes", () => stack.expectAuditToPass());
