import { randomBytes } from "node:crypto";
import { and, eq, gt } from "drizzle-orm";
import type { Address } from "viem";
import { z } from "zod";
import { isSignedByWallet } from "@/lib/core/auth/verify-message";
import { readClient } from "@/lib/core/chain/chain";
import { ChainUnavailableError, RpcError } from "@/lib/core/chain/rpc";
import type { Core } from "@/lib/core/core";
import { NOW } from "@/lib/core/db/columns";
import { transact } from "@/lib/core/db/transact";
import { ApiError, invalidRequest } from "@/lib/core/http/errors";
import { addressField, hexField, networkField, urlField } from "@/lib/core/http/fields";
import { findRail, requireRail } from "@/lib/core/rails/find-rail";
import { createCredential, hashCredential } from "@/lib/core/vault/credential";
import { nodeFor, RPC_URL_CONTEXT, readOwner } from "./read-owner";
import { insertAgentKey } from "./save-agent-key";
import { agentIdField, isTokenId, newAgentKeySchema } from "./schemas";
import { type AgentKey, challenges, type TokenRef } from "./tables";

const CHALLENGE_MS = 10 * 60_000;

export const challengeSchema = z.object({
  contractAddress: addressField,
  agentId: agentIdField.refine(isTokenId, "expected the token's id, a whole number"),
  network: networkField,
  rpcUrl: urlField.optional().describe("Your own node. With it, network may be any eip155:<chain id>"),
});

export const linkSchema = newAgentKeySchema.extend({ message: z.string().max(4096), signature: hexField });

export type Challenge = { message: string; owner: Address; expiresAt: string };

/** The text that the token's owner signs. It names the account, so a signature is of no use to any other. */
export async function issueChallenge(
  core: Core,
  account: string,
  input: z.output<typeof challengeSchema>,
): Promise<Challenge> {
  const token = await toTokenRef(core, input);
  const owner = await requireOwner(core, token);
  const expiresAt = new Date(Date.now() + CHALLENGE_MS);
  const message = [
    `${new URL(core.config.origin).host} asks you to confirm that you own this agent, so that the account ${account} can give it a spending key.`,
    "Signing costs nothing and moves no token.",
    "",
    `Agent: ${token.tokenId}`,
    `Contract: ${token.contractAddress}`,
    `Network: ${token.network}`,
    `Nonce: ${randomBytes(16).toString("hex")}`,
    `Expires: ${expiresAt.toISOString()}`,
  ].join("\n");
  await core.db
    .insert(challenges)
    .values({ messageHash: hashCredential(message), account, token, expiresAt });
  return { message, owner, expiresAt: expiresAt.toISOString() };
}

/** Makes an agent key if the token's present owner signed the challenge. A refusal leaves the challenge usable. */
export async function linkAgent(
  core: Core,
  account: string,
  input: z.output<typeof linkSchema>,
): Promise<{ agent: AgentKey; key: string }> {
  const { message, signature } = input;
  const open = and(
    eq(challenges.messageHash, hashCredential(message)),
    eq(challenges.account, account),
    gt(challenges.expiresAt, NOW),
  );
  const [challenge] = await core.db.select().from(challenges).where(open);
  if (!challenge) throw invalidChallenge();

  const { token } = challenge;
  const owner = await requireOwner(core, token);
  if (
    !(await isSignedByWallet(readClient(await nodeFor(core, token)), { address: owner, message, signature }))
  ) {
    throw new ApiError(
      403,
      "not_token_owner",
      `Agent ${token.tokenId} belongs to ${owner}, and the signature is not that wallet's for this challenge.`,
    );
  }

  const { secret, hash, hint } = createCredential("agentKey");
  return transact(core.db, async (tx) => {
    // Its token is read again, because a rotation may have rewrapped the RPC URL in it meanwhile.
    const [used] = await tx.delete(challenges).where(open).returning();
    if (!used) throw invalidChallenge();
    const identity = { agentId: token.tokenId, secretHash: hash, hint, token: used.token, tokenOwner: owner };
    return { agent: await insertAgentKey(tx, account, input, identity), key: secret };
  });
}

async function toTokenRef(
  core: Core,
  { network, contractAddress, agentId, rpcUrl }: z.output<typeof challengeSchema>,
): Promise<TokenRef> {
  if (!rpcUrl) return { network: requireRail(core, network).network.id, contractAddress, tokenId: agentId };
  const id = findRail(core, network)?.network.id ?? network.trim().toLowerCase();
  if (!/^eip155:[1-9]\d{0,15}$/.test(id))
    throw invalidRequest({ path: "network", message: "expected eip155:<chain id>" });

  const token = {
    network: id,
    contractAddress,
    tokenId: agentId,
    sealedRpcUrl: await core.vault.seal(rpcUrl.href, RPC_URL_CONTEXT),
  };
  const chainId = await blameRpcUrl(async () =>
    Number(await (await nodeFor(core, token))({ method: "eth_chainId" })),
  );
  if (id !== `eip155:${chainId}`)
    throw invalidRequest({ path: "rpcUrl", message: `this node serves chain ${chainId}, not ${id}` });
  return token;
}

async function requireOwner(core: Core, token: TokenRef): Promise<Address> {
  const read = (): Promise<Address | null> => readOwner(core, token);
  const owner = await (token.sealedRpcUrl ? blameRpcUrl(read) : read());
  const served = token.sealedRpcUrl && findRail(core, token.network);
  if (served && owner !== (await readOwner(core, { ...token, sealedRpcUrl: undefined }))) {
    throw invalidRequest({
      path: "rpcUrl",
      message: `this instance's own node for ${token.network} disagrees about the token's owner`,
    });
  }
  if (owner) return owner;
  throw new ApiError(
    400,
    "token_not_found",
    `${token.contractAddress} on ${token.network} has no ERC-721 token ${token.tokenId}.`,
  );
}

function blameRpcUrl<T>(read: () => Promise<T>): Promise<T> {
  return read().catch((error: unknown) => {
    if (error instanceof ChainUnavailableError)
      throw invalidRequest({ path: "rpcUrl", message: error.message });
    throw error instanceof RpcError
      ? invalidRequest({ path: "rpcUrl", message: `the node answered error ${error.code}` })
      : error;
  });
}

function invalidChallenge(): ApiError {
  return new ApiError(
    400,
    "invalid_challenge",
    "The challenge is unknown, used or expired. Get a new one from /agent-keys/challenge.",
  );
}
