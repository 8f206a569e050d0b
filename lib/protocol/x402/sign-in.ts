import { type Address, getAddress } from "viem";

/** The name of the extension, and of the request header that answers it. */
export const SIGN_IN = "sign-in-with-x";

export type SignInInfo = {
  domain: string;
  uri: string;
  version: string;
  nonce: string;
  issuedAt: string;
  statement?: string;
  expirationTime?: string;
  notBefore?: string;
  requestId?: string;
  resources?: string[];
};

/** `chainId` is a CAIP-2 id. */
export type SignInChallenge = { info: SignInInfo; supportedChains: { chainId: string; type: string }[] };
export type UnsignedProof = SignInInfo & { address: Address; chainId: string; type: "eip191" };

/** The EIP-4361 text. Times are copied as they were written, since the signature is over those very characters. */
export function signInMessage(proof: UnsignedProof): string {
  const fields = {
    URI: proof.uri,
    Version: proof.version,
    "Chain ID": proof.chainId.replace("eip155:", ""),
    Nonce: proof.nonce,
    "Issued At": proof.issuedAt,
    "Expiration Time": proof.expirationTime,
    "Not Before": proof.notBefore,
    "Request ID": proof.requestId,
  };
  return [
    `${proof.domain} wants you to sign in with your Ethereum account:`,
    getAddress(proof.address),
    "",
    ...(proof.statement ? [proof.statement] : []),
    "",
    ...Object.entries(fields).flatMap(([name, value]) => (value === undefined ? [] : `${name}: ${value}`)),
    ...(proof.resources ? ["Resources:", ...proof.resources.map((resource) => `- ${resource}`)] : []),
  ].join("\n");
}

/**
 * What a wallet should sign to answer an offer's challenge, if it has one that is safe to answer. A challenge for another
 * site than the one that was called would let that seller sign in elsewhere as the buyer.
 */
export function answerChallenge(
  extensions: unknown,
  calledUrl: URL,
  address: Address,
): UnsignedProof | undefined {
  const { info, supportedChains } = ((extensions as Record<string, unknown> | undefined)?.[SIGN_IN] ??
    {}) as Partial<SignInChallenge>;
  const chain = Array.isArray(supportedChains)
    ? supportedChains.find(
        (entry) => typeof entry?.chainId === "string" && /^eip155:\d+$/.test(entry.chainId),
      )
    : undefined;
  if (!info || !chain) return undefined;

  const {
    domain,
    uri,
    version,
    nonce,
    issuedAt,
    statement,
    expirationTime,
    notBefore,
    requestId,
    resources,
  } = info;
  if (resources !== undefined && !Array.isArray(resources)) return undefined;
  const optional = [statement, expirationTime, notBefore, requestId].filter((text) => text !== undefined);
  const texts = [domain, uri, version, nonce, issuedAt, ...optional, ...(resources ?? [])];
  if (texts.some((text) => typeof text !== "string" || /[\r\n]/.test(text))) return undefined;
  if (domain !== calledUrl.host || !`${uri}/`.startsWith(`${calledUrl.origin}/`)) return undefined;
  const echoed = {
    domain,
    uri,
    version,
    nonce,
    issuedAt,
    statement,
    expirationTime,
    notBefore,
    requestId,
    resources,
  };
  return { ...echoed, address, chainId: chain.chainId, type: "eip191" };
}
