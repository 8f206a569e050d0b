import { eq } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import { ApiError, notFound } from "@/lib/core/http/errors";
import { findRail } from "@/lib/core/rails/find-rail";
import { hashCredential } from "@/lib/core/vault/credential";
import { readOwner } from "./read-owner";
import { isTokenId } from "./schemas";
import { type Consent, consents, type TokenRef } from "./tables";
import type { ConsentStatus, ConsentView } from "./views";

export async function findConsent(db: Db, token: string, { forUpdate = false } = {}): Promise<Consent> {
  const query = db
    .select()
    .from(consents)
    .where(eq(consents.tokenHash, hashCredential(token)));
  const [consent] = await (forUpdate ? query.for("update") : query);
  if (!consent) throw notFound("consent request");
  return consent;
}

export function consentStatus({ status, expiresAt }: Consent): ConsentStatus {
  const open = status === "consent_pending" || status === "approved";
  return open && expiresAt.getTime() <= Date.now() ? "expired" : status;
}

const WHY_NOT: Record<ConsentStatus, string> = {
  consent_pending: "This request has not been approved yet.",
  approved: "This request has already been approved.",
  rejected: "This request was rejected.",
  expired: "This request has expired. The agent must start a new one.",
  retrieved: "This request's key has already been retrieved. It is given once.",
};

export function requireStatus(consent: Consent, wanted: ConsentStatus): void {
  const status = consentStatus(consent);
  if (status === wanted) return;
  throw new ApiError(
    status === "expired" ? 410 : 409,
    `consent_${status.replace("consent_", "")}`,
    WHY_NOT[status],
  );
}

export type Ownership = ConsentView["ownership"] & { token?: TokenRef };

/** Checks the agent's claim to a token against the operator's own node. Throws if that node cannot be read. */
export async function verifyClaim(core: Core, consent: Consent, account: string): Promise<Ownership> {
  const { agentId, contractAddress, network } = consent;
  if (!contractAddress) return { heldBy: "unclaimed", owner: null, problem: null };
  const unknown = (problem: string): Ownership => ({ heldBy: "unknown", owner: null, problem });
  const rail = network === null ? undefined : findRail(core, network);
  if (!rail) return unknown("The agent named no network that this instance reads.");
  if (agentId === null || !isTokenId(agentId)) return unknown("The agent named no token id.");

  const token = { network: rail.network.id, contractAddress, tokenId: agentId };
  const owner = await readOwner(core, token);
  if (!owner) return unknown("That contract has no such token.");
  return {
    heldBy: owner === account ? "you" : owner === consent.agentPubKey ? "agent" : "someone_else",
    owner,
    problem: null,
    token,
  };
}

export async function toConsentView(core: Core, consent: Consent, account: string): Promise<ConsentView> {
  const { agentPubKey, agentName, label, agentId, contractAddress, network } = consent;
  const { heldBy, owner, problem } = await verifyClaim(core, consent, account);
  return {
    status: consentStatus(consent),
    expiresAt: consent.expiresAt.toISOString(),
    createdAt: consent.createdAt.toISOString(),
    agentPubKey,
    claims: { agentName, label, agentId, contractAddress, network },
    ownership: { heldBy, owner, problem },
  };
}
