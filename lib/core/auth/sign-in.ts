import { randomBytes } from "node:crypto";
import { and, eq, gt } from "drizzle-orm";
import { type Address, getAddress, type Hex } from "viem";
import { parseSiweMessage, type SiweMessage } from "viem/siwe";
import type { Core } from "../core";
import { NOW, newId, secondsFromNow } from "../db/columns";
import { ApiError } from "../http/errors";
import { header, type Incoming } from "../http/message";
import { createCredential, redactCredentials } from "../vault/credential";
import { recordAction } from "./record-action";
import { sessions, signInNonces } from "./tables";
import { isSignedByWallet } from "./verify-message";

const NONCE_SECONDS = 10 * 60;
const SESSION_SECONDS = 7 * 24 * 3600;

export async function issueNonce({ db }: Core): Promise<string> {
  const nonce = randomBytes(16).toString("hex");
  await db.insert(signInNonces).values({ nonce, expiresAt: secondsFromNow(NONCE_SECONDS) });
  return nonce;
}

/** Sign-In with Ethereum (EIP-4361). The account is the wallet's address. */
export async function signIn(
  core: Core,
  request: Incoming,
  { message, signature }: { message: string; signature: Hex },
): Promise<{ token: string; address: Address }> {
  const { address, nonce, chainId } = readMessage(new URL(core.config.origin), message);
  const network = core.evm.find(({ chain }) => chain.network.chainId === chainId);
  if (!network) {
    const known = core.config.networks.map((entry) => entry.chainId).join(", ");
    throw refuse(`The message names chain ${chainId}. Use one of this instance's: ${known}.`);
  }
  if (!(await isSignedByWallet(network.chain.client, { address, message, signature }))) {
    throw new ApiError(401, "invalid_signature", `The signature is not ${address}'s for this message.`);
  }

  const taken = await core.db
    .delete(signInNonces)
    .where(and(eq(signInNonces.nonce, nonce), gt(signInNonces.expiresAt, NOW)));
  if (taken.rowCount === 0)
    throw refuse("The nonce is unknown, used or expired. Get a new one from /v1/auth/nonce.");

  const { secret, hash } = createCredential("session");
  const id = newId("ses");
  await core.db.insert(sessions).values({
    id,
    account: address,
    tokenHash: hash,
    userAgent: redactCredentials(header(request.headers, "user-agent") ?? "").slice(0, 300),
    clientIp: request.clientIp,
    expiresAt: secondsFromNow(SESSION_SECONDS),
  });
  await recordAction(
    core.db,
    { address, via: "session", credentialId: id },
    { action: "session.start", subject: id, clientIp: request.clientIp },
  );
  return { token: secret, address };
}

export function readMessage(
  origin: URL,
  message: string,
): Pick<SiweMessage, "address" | "nonce" | "chainId"> {
  const { address, nonce, chainId, domain, scheme, uri, version, expirationTime, notBefore } =
    parseSiweMessage(message);
  if (!address || !nonce || !chainId || !uri || version !== "1") {
    throw new ApiError(400, "invalid_message", "The message is not an EIP-4361 sign-in message.");
  }
  if (domain !== origin.host || (scheme && `${scheme}:` !== origin.protocol)) {
    throw refuse(`The message's domain must be ${origin.host}.`);
  }
  if (!URL.canParse(uri) || new URL(uri).origin !== origin.origin)
    throw refuse(`The message's URI must be on ${origin.origin}.`);
  // Written so that a time that cannot be read fails too.
  if (expirationTime && !(expirationTime.getTime() > Date.now())) throw refuse("The message has expired.");
  if (notBefore && !(notBefore.getTime() <= Date.now())) throw refuse("The message is not valid yet.");
  return { address: getAddress(address), nonce, chainId };
}

function refuse(message: string): ApiError {
  return new ApiError(401, "invalid_message", message);
}
