import { hmac } from "@noble/hashes/hmac.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, randomBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { type Address, getAddress, type Hex } from "viem";
import { z } from "zod";
import { decodeHeader, MAX_PAYMENT_HEADER_BYTES } from "../x402/headers";
import { PaymentRefusedError } from "../x402/refusal";
import { SIGN_IN, type SignInChallenge, type SignInInfo, signInMessage } from "../x402/sign-in";
import type { GateRequest } from "./plugin";

export type SignIn = {
  /** Challenges are not stored: each carries a MAC under this, which all of a seller's servers must share. */
  secret: Uint8Array;
  /** Challenges under these are taken too, so that servers can change secrets one by one. */
  otherSecrets?: Uint8Array[];
  verifySignature: (
    signed: { address: Address; message: string; signature: Hex },
    chainId: string,
  ) => Promise<boolean>;
  /** True the first time only. A nonce need not be remembered for longer than `CHALLENGE_SECONDS`. */
  spendNonce: (nonce: string) => Promise<boolean>;
};

export const CHALLENGE_SECONDS = 300;

const proofSchema = z.object({
  address: z.string().regex(/^0x[0-9a-fA-F]{40}$/),
  chainId: z.string().regex(/^eip155:\d{1,18}$/),
  nonce: z.string().regex(/^[0-9a-f]{32}$/),
  signature: z.string().regex(/^0x([0-9a-fA-F]{2})+$/),
});

export function challengeFor(
  signIn: SignIn,
  request: GateRequest,
  network: string,
): SignInChallenge & { schema: object } {
  const seed =
    Math.floor(Date.now() / 1000)
      .toString(16)
      .padStart(8, "0") + bytesToHex(randomBytes(5));
  return {
    info: infoOf(signIn.secret, request, seed),
    supportedChains: [{ chainId: network, type: "eip191" }],
    schema: { type: "object" },
  };
}

/** The wallet that has signed a fresh, unused challenge for this very URL. Nothing that the proof says of the challenge is believed. */
export async function checkSignIn(signIn: SignIn, request: GateRequest): Promise<Address | undefined> {
  const proof = readProof(request.header(SIGN_IN));
  if (!proof) return undefined;
  const info = [signIn.secret, ...(signIn.otherSecrets ?? [])]
    .map((secret) => infoOf(secret, request, proof.nonce.slice(0, 18)))
    .find(({ nonce }) => nonce === proof.nonce);
  if (!info || Date.parse(info.expirationTime) <= Date.now()) return undefined;

  const address = getAddress(proof.address.toLowerCase());
  const message = signInMessage({ ...info, address, chainId: proof.chainId, type: "eip191" });
  const signed = await signIn.verifySignature(
    { address, message, signature: proof.signature as Hex },
    proof.chainId,
  );
  return signed && (await signIn.spendNonce(proof.nonce)) ? address : undefined;
}

/** `seed` is the time of issue and five random bytes. The rest of the nonce is its MAC. */
function infoOf(
  secret: Uint8Array,
  { url }: GateRequest,
  seed: string,
): SignInInfo & { expirationTime: string } {
  const { host, href } = new URL(url);
  // A URL may hold characters that EIP-4361's grammar has no place for.
  const uri = href.replace(/[\^|[\]`{}\\]/g, (char, at: number) =>
    at < href.indexOf("/", 8) ? char : encodeURIComponent(char),
  );
  const issuedAt = Number.parseInt(seed.slice(0, 8), 16) * 1000;
  return {
    domain: host,
    uri,
    version: "1",
    statement: "Show that this wallet is yours. This moves no money.",
    nonce: seed + bytesToHex(hmac(sha256, secret, utf8ToBytes(`${seed} ${uri}`))).slice(0, 14),
    issuedAt: new Date(issuedAt).toISOString(),
    expirationTime: new Date(issuedAt + CHALLENGE_SECONDS * 1000).toISOString(),
  };
}

function readProof(header: string | undefined): z.output<typeof proofSchema> | undefined {
  if (!header || header.length > MAX_PAYMENT_HEADER_BYTES) return undefined;
  try {
    return proofSchema.safeParse(decodeHeader(header)).data;
  } catch (error) {
    if (error instanceof PaymentRefusedError) return undefined;
    throw error;
  }
}
