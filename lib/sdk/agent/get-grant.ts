import { setTimeout as sleep } from "node:timers/promises";
import { generatePrivateKey, type PrivateKeyAccount, privateKeyToAccount } from "viem/accounts";
import type { ConsentStatus } from "@/lib/features/agents/views";
import type { AgentConfig } from "./config";
import { AgentError } from "./errors";
import { askGateway } from "./gateway";
import { type Grant, type KeyFile, readKeyFile, writeKeyFile } from "./key-file";

/** `address` is what the person should see on the page before approving. */
export type ConsentRequest = { authorizeUrl: string; address: string };

export type Asking = { onConsent: (request: ConsentRequest) => unknown; signal?: AbortSignal };

type Consent = NonNullable<KeyFile["consent"]>;
type Status = { status: ConsentStatus; retrieveNonce?: string };

const ROUTES = "/agent-keys/consent";
const POLL_MS = 1000;
/** A gateway may restart while a person decides. */
const MAX_FAILED_POLLS = 60;

/** The stored key if the gateway still takes it, or else a new one, once someone approves. */
export async function getGrant(config: AgentConfig, { onConsent, signal }: Asking): Promise<Grant> {
  const stored = await readKeyFile(config);
  if (stored.grant && (await isGood(config, stored.grant, signal))) return stored.grant;

  const signingKey = config.privateKey ? stored.signingKey : (stored.signingKey ?? generatePrivateKey());
  const account = accountOf(String(config.privateKey ?? signingKey));
  const save = (change: Partial<KeyFile>): Promise<void> =>
    writeKeyFile(config, { ...stored, signingKey, ...change });

  const consent =
    (await stillOpen(config, stored.consent, account, signal)) ?? (await initiate(config, account, signal));
  // Saved before anyone sees the link, so that whatever is approved can be retrieved after a restart.
  await save({ consent });
  await onConsent({ authorizeUrl: consent.authorizeUrl, address: account.address });

  const { status, retrieveNonce = "" } = await waitForDecision(config, consent, signal);
  if (status === "rejected")
    throw new AgentError("CONSENT_REJECTED", "The request for a key was turned down.");
  if (status === "expired") throw new AgentError("CONSENT_EXPIRED", "Nobody approved the request in time.");
  if (status === "retrieved") return takenByAnother(config, signal);
  // The key may own tokens, so it signs nothing that could pass for another message.
  if (!/^meterlock-retrieve-[0-9a-f]+$/.test(retrieveNonce))
    throw new AgentError(
      "GATEWAY_ERROR",
      `${config.url} asked for a signature of something that is not a nonce.`,
    );

  const json = {
    consentToken: consent.consentToken,
    signature: await account.signMessage({ message: retrieveNonce }),
  };
  try {
    // No signal: the key is given once, and must reach the file.
    const { key, agentId } = await askGateway<Grant>(config.url, `${ROUTES}/retrieve`, { json });
    await save({ consent: undefined, grant: { key, agentId } });
    return { key, agentId };
  } catch (error) {
    const { reason } = error as AgentError;
    if (reason === "consent_retrieved") return takenByAnother(config, signal);
    if (reason === "key_revoked") await save({ consent: undefined });
    throw error;
  }
}

function accountOf(key: string): PrivateKeyAccount {
  try {
    return privateKeyToAccount(`0x${key.replace(/^0x/i, "")}`);
  } catch {
    throw new AgentError("INVALID_CONFIG", "privateKey: this is not a secp256k1 key");
  }
}

async function isGood({ url }: AgentConfig, grant: Grant, signal?: AbortSignal): Promise<boolean> {
  try {
    await askGateway(url, "/metered/usage?limit=1", { grant, signal });
    return true;
  } catch (error) {
    if (error instanceof AgentError && error.code === "KEY_REVOKED") return false;
    throw error;
  }
}

async function initiate(
  config: AgentConfig,
  { address }: PrivateKeyAccount,
  signal?: AbortSignal,
): Promise<Consent> {
  const { url, name: agentName, agentId, contractAddress, network } = config;
  const json = { agentPubKey: address, agentName, agentId, contractAddress, network };
  const { consentToken, authorizeUrl } = await askGateway<Consent>(url, `${ROUTES}/initiate`, {
    json,
    signal,
  });
  return { consentToken, authorizeUrl, signer: address };
}

async function readStatus(
  { url }: AgentConfig,
  { consentToken }: Consent,
  signal?: AbortSignal,
): Promise<Status> {
  try {
    return await askGateway<Status>(url, `${ROUTES}/status/${encodeURIComponent(consentToken)}`, { signal });
  } catch (error) {
    if (error instanceof AgentError && error.reason === "not_found") return { status: "expired" };
    throw error;
  }
}

async function stillOpen(
  config: AgentConfig,
  consent: Consent | undefined,
  { address }: PrivateKeyAccount,
  signal?: AbortSignal,
): Promise<Consent | undefined> {
  if (consent?.signer !== address) return undefined;
  const { status } = await readStatus(config, consent, signal);
  return status === "consent_pending" || status === "approved" ? consent : undefined;
}

async function waitForDecision(config: AgentConfig, consent: Consent, signal?: AbortSignal): Promise<Status> {
  for (let failures = 0; ; await sleep(POLL_MS, undefined, { signal })) {
    try {
      const answer = await readStatus(config, consent, signal);
      if (answer.status !== "consent_pending") return answer;
      failures = 0;
    } catch (error) {
      if (!(error instanceof AgentError) || error.reason || ++failures > MAX_FAILED_POLLS) throw error;
    }
  }
}

/** Another process that shares the file has retrieved the key, and is about to store it. */
async function takenByAnother(config: AgentConfig, signal?: AbortSignal): Promise<Grant> {
  for (let polls = 0; polls < 5; polls++, await sleep(POLL_MS, undefined, { signal })) {
    const { grant } = await readKeyFile(config);
    if (grant && (await isGood(config, grant, signal))) return grant;
  }
  throw new AgentError(
    "CONSENT_EXPIRED",
    `The key was retrieved elsewhere, and is not in ${config.keyFile}.`,
  );
}
