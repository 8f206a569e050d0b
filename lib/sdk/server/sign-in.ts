import { sha256 } from "@noble/hashes/sha2.js";
import { randomBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { createPublicClient, http, verifyMessage } from "viem";
import { CHALLENGE_SECONDS, type SignIn } from "@/lib/protocol/gate/check-sign-in";
import { BoundedMap } from "./bounded-map";
import { InvalidOptionsError, withoutRpcUrl } from "./errors";
import type { PassStore } from "./passes";
import type { Terms } from "./terms";

const MIN_SECRET_LENGTH = 32;

const usedNonces = new BoundedMap<true>(100_000, CHALLENGE_SECONDS);

/** With no secret to share, a challenge is good only at the route and in the process that gave it out. */
export function createSignIn(terms: Terms, secret: string | undefined, store: PassStore | undefined): SignIn {
  if (secret !== undefined && secret.length < MIN_SECRET_LENGTH)
    throw new InvalidOptionsError(`signInSecret: use ${MIN_SECRET_LENGTH} random characters or more`);
  const shared = secret ?? terms.facilitators.map((each) => each.gateway()?.serviceKey).find(Boolean);
  const { rpcUrl, network } = terms;
  return {
    secret: shared ? sha256(utf8ToBytes(`meterlock sign-in ${shared}`)) : randomBytes(32),
    verifySignature: async (signed, chainId) => {
      if (await verifyMessage(signed).catch(() => false)) return true;
      if (!rpcUrl || chainId !== network.id) return false;
      return createPublicClient({ transport: http(rpcUrl) })
        .verifyMessage(signed)
        .catch((error: unknown) => Promise.reject(withoutRpcUrl(error)));
    },
    spendNonce: async (nonce) => {
      if (store?.spendNonce) return store.spendNonce(nonce);
      // Forgetting a nonce to make room would let it be used again.
      if (usedNonces.get(nonce) || !usedNonces.hasRoom()) return false;
      usedNonces.set(nonce, true);
      return true;
    },
  };
}
