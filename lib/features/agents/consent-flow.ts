import { randomBytes } from "node:crypto";
import { eq } from "drizzle-orm";
import type { Hex } from "viem";
import { z } from "zod";
import { isSignedByKey } from "@/lib/core/auth/verify-message";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import { transact } from "@/lib/core/db/transact";
import { ApiError } from "@/lib/core/http/errors";
import { addressField, labelField, networkField, parsedBy } from "@/lib/core/http/fields";
import { createCredential } from "@/lib/core/vault/credential";
import { announce } from "@/lib/features/webhooks/announce";
import { parseSigner } from "@/lib/protocol/address";
import { findConsent, requireStatus, verifyClaim } from "./find-consent";
import { insertAgentKey } from "./save-agent-key";
import { agentIdField, type NewAgentKey } from "./schemas";
import { type AgentKey, agentKeys, type Consent, consents } from "./tables";

/** The time to approve, and then again the time to retrieve. */
const CONSENT_MS = 15 * 60_000;

export const initiateSchema = z.object({
  agentPubKey: z
    .string()
    .transform(parsedBy(parseSigner))
    .describe("The agent's address, or its secp256k1 public key"),
  agentId: agentIdField.nullish(),
  contractAddress: addressField.nullish(),
  network: networkField.nullish(),
  agentName: labelField.nullish(),
  label: labelField.nullish(),
});

export async function initiateConsent(
  { db, config }: Core,
  input: z.output<typeof initiateSchema>,
): Promise<{ consentToken: string; authorizeUrl: string; expiresAt: string }> {
  const { secret, hash } = createCredential("consent");
  const expiresAt = new Date(Date.now() + CONSENT_MS);
  await db.insert(consents).values({ ...input, tokenHash: hash, status: "consent_pending", expiresAt });
  return {
    consentToken: secret,
    authorizeUrl: `${config.origin}/authorize?token=${secret}`,
    expiresAt: expiresAt.toISOString(),
  };
}

/** Creates the agent key's record, which its owner can see and revoke. The secret does not exist until it is retrieved. */
export async function approveConsent(
  core: Core,
  account: string,
  consentToken: string,
  input: NewAgentKey,
): Promise<AgentKey> {
  const seen = await findConsent(core.db, consentToken);
  requireStatus(seen, "consent_pending");
  const { heldBy, owner, token } = await verifyClaim(core, seen, account);
  if (heldBy === "someone_else") {
    throw new ApiError(
      403,
      "not_token_owner",
      `The agent claims token ${seen.agentId}, which belongs to ${owner}: neither you nor the agent.`,
    );
  }

  return transact(core.db, async (tx) => {
    const consent = await findConsent(tx, consentToken, { forUpdate: true });
    requireStatus(consent, "consent_pending");
    const { agentPubKey, agentName } = consent;
    const agentId = consent.agentId ?? `agent-${randomBytes(6).toString("hex")}`;
    const expiresAt = new Date(Date.now() + CONSENT_MS);
    const settings = { ...input, label: input.label ?? (consent.label || agentName || "") };
    const agent = await insertAgentKey(tx, account, settings, {
      agentId,
      agentPubKey,
      retrieveBy: expiresAt,
      token,
      tokenOwner: owner,
    });
    // Words, so that no agent is ever asked to sign something that could be mistaken for another message.
    const retrieveNonce = `meterlock-retrieve-${randomBytes(24).toString("hex")}`;
    await move(tx, consent, { status: "approved", agentKeyId: agent.id, retrieveNonce, expiresAt });
    const data = { agentKeyId: agent.id, agentId, agentName, agentPubKey, keyId: agent.meteredKeyId };
    await announce(tx, [{ account, type: "consent.approved", occurrence: agent.id, data }]);
    return agent;
  });
}

export function rejectConsent({ db }: Core, consentToken: string): Promise<void> {
  return transact(db, async (tx) => {
    const consent = await findConsent(tx, consentToken, { forUpdate: true });
    requireStatus(consent, "consent_pending");
    await move(tx, consent, { status: "rejected" });
  });
}

/** Makes the secret and gives it, once, to whoever signs the nonce as `agentPubKey`. */
export function retrieveKey(
  { db }: Core,
  consentToken: string,
  signature: Hex,
): Promise<{ key: string; agentId: string }> {
  return transact(db, async (tx) => {
    const consent = await findConsent(tx, consentToken, { forUpdate: true });
    requireStatus(consent, "approved");
    if (!isSignedByKey({ address: consent.agentPubKey, message: consent.retrieveNonce ?? "", signature })) {
      throw new ApiError(
        401,
        "invalid_signature",
        `Sign retrieveNonce, as text, with personal_sign and the key of ${consent.agentPubKey}.`,
      );
    }
    const { secret, hash, hint } = createCredential("agentKey");
    const [agent] = await tx
      .update(agentKeys)
      .set({ secretHash: hash, hint })
      .where(eq(agentKeys.id, consent.agentKeyId ?? ""))
      .returning();
    if (!agent || agent.revokedAt)
      throw new ApiError(409, "key_revoked", "The owner revoked this key before it was retrieved.");
    await move(tx, consent, { status: "retrieved", retrieveNonce: null });
    return { key: secret, agentId: agent.agentId };
  });
}

async function move(tx: Db, { tokenHash }: Consent, change: Partial<Consent>): Promise<void> {
  await tx.update(consents).set(change).where(eq(consents.tokenHash, tokenHash));
}
