import { execFileSync } from "node:child_process";
import { generateKeyPairSync, privateDecrypt, publicEncrypt, randomBytes, randomUUID } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import type { IncomingMessage } from "node:http";
import { createServer } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { NO_CLOUD } from "./kms-environment";
import { listen } from "./origin";

type Answer = [status: number, body: object, headers?: Record<string, string>];

/** Stands for https://vault.azure.net, of which each vault is a subdomain. */
const RESOURCE = "https://localhost";

/** A stand-in for one RSA key in Azure Key Vault, and for the Entra ID that signs its clients in. The SDKs insist on TLS. */
export async function startAzureKeyVault() {
  const folder = mkdtempSync(join(tmpdir(), "meterlock-azure-"));
  const [keyFile, certificate] = [join(folder, "key.pem"), join(folder, "certificate.pem")];
  const flags = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=stand-in -addext".split(" ");
  const hosts = "subjectAltName=DNS:vault.localhost,DNS:login.localhost";
  execFileSync("openssl", [...flags, hosts, "-keyout", keyFile, "-out", certificate], { stdio: "pipe" });

  const [tenant, clientId, secret, token] = [randomUUID(), randomUUID(), randomUUID(), randomUUID()];
  const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const keyPath = `/keys/meterlock/${randomBytes(16).toString("hex")}`;
  const state = {
    fault: undefined as undefined | "down" | "disabled" | "foreign challenge",
    calls: [] as string[],
  };

  function signIn(path: string, form: URLSearchParams): Answer {
    const here = `${authority}/${tenant}`;
    if (path === `/${tenant}/v2.0/.well-known/openid-configuration`) {
      const endpoints = {
        issuer: `${here}/v2.0`,
        authorization_endpoint: `${here}/oauth2/v2.0/authorize`,
        token_endpoint: `${here}/oauth2/v2.0/token`,
        jwks_uri: `${here}/discovery/v2.0/keys`,
      };
      return [200, endpoints];
    }
    if (path !== `/${tenant}/oauth2/v2.0/token`) return [404, {}];
    const wanted = { grant_type: "client_credentials", client_id: clientId, client_secret: secret };
    if (Object.entries(wanted).some(([name, value]) => form.get(name) !== value))
      return [401, { error: "invalid_client", error_description: "AADSTS7000215: Invalid client secret." }];
    if (!form.get("scope")?.split(" ").includes(`${RESOURCE}/.default`))
      return [400, { error: "invalid_scope" }];
    return [200, { token_type: "Bearer", expires_in: 3599, access_token: token }];
  }

  function useKey({ headers }: IncomingMessage, url: URL, body: string): Answer {
    const refuse = (status: number, code: string, message: string): Answer => [
      status,
      { error: { code, message } },
    ];
    if (state.fault === "down") return refuse(503, "ServiceUnavailable", "The service is unavailable.");
    if (headers.authorization !== `Bearer ${token}`) {
      const resource = state.fault === "foreign challenge" ? "https://other.localhost" : RESOURCE;
      const challenge = `Bearer authorization="${authority}/${tenant}", resource="${resource}"`;
      return [401, { error: { code: "Unauthorized" } }, { "www-authenticate": challenge }];
    }
    if (!url.searchParams.has("api-version")) return refuse(400, "BadParameter", "No api-version.");
    if (!url.pathname.startsWith(keyPath)) return refuse(404, "KeyNotFound", "The key was not found.");
    if (state.fault === "disabled") return refuse(403, "Forbidden", "The key is disabled.");

    const operation = url.pathname.slice(keyPath.length + 1);
    if (!operation) {
      const key = { ...publicKey.export({ format: "jwk" }), kid: keyName, key_ops: ["wrapKey", "unwrapKey"] };
      return [200, { key, attributes: { enabled: true } }];
    }
    try {
      const { alg, value } = JSON.parse(body);
      const [apply, key] = { wrapkey: [publicEncrypt, publicKey], unwrapkey: [privateDecrypt, privateKey] }[
        operation
      ];
      const oaepHash = { "RSA-OAEP-256": "sha256" }[alg] ?? "unknown";
      return [
        200,
        {
          kid: keyName,
          value: apply({ key, oaepHash }, Buffer.from(value, "base64url")).toString("base64url"),
        },
      ];
    } catch {
      return refuse(400, "BadParameter", "The parameter is incorrect.");
    }
  }

  const tls = { key: readFileSync(keyFile), cert: readFileSync(certificate) };
  const server = await listen(
    createServer(tls, async (request, response) => {
      const [url, body] = [new URL(`https://${request.headers.host}${request.url}`), await text(request)];
      const [status, answer, headers] =
        url.origin === authority
          ? signIn(url.pathname, new URLSearchParams(body))
          : useKey(request, url, body);
      state.calls.push(`${url.pathname === keyPath ? "key" : url.pathname.split("/").at(-1)} ${status}`);
      response
        .writeHead(status, { "content-type": "application/json", ...headers })
        .end(JSON.stringify(answer));
    }),
  );
  const { port } = new URL(server.url);
  const [authority, keyName] = [
    `https://login.localhost:${port}`,
    `https://vault.localhost:${port}${keyPath}`,
  ];
  const env = {
    ...NO_CLOUD,
    NODE_EXTRA_CA_CERTS: certificate,
    AZURE_AUTHORITY_HOST: authority,
    AZURE_TENANT_ID: tenant,
    AZURE_CLIENT_ID: clientId,
    AZURE_CLIENT_SECRET: secret,
  };
  const close = () => server.close().finally(() => rmSync(folder, { recursive: true, force: true }));
  return Object.assign(state, { keyName, env, close });
}
