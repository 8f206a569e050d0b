import { type Address, hashMessage } from "viem";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { InvalidAddressError, parseRecipient } from "@/lib/protocol/address";
import { oncePer } from "../../async/memoize";
import type { Chain } from "../../chain/chain";
import { allTokens, type Token, type TokenConfig } from "../../config/config";
import { callsSignal, type Relayer } from "../../relayer/relayer";
import { progressSignal, type Watcher } from "../../watcher/watcher";
import type { Rail } from "../rail";
import { readAuthorization } from "./authorize";
import { createDigester } from "./digest";
import { prepareDrafter } from "./draft";
import { signDigest } from "./ecdsa";
import { followUses } from "./follow-uses";
import { collectorFor, isPermitPayload, parsePermitPayload, permitDomain, permitPrefix } from "./permit";
import {
  isPermit2Payload,
  parsePermit2Payload,
  permit2Name,
  proxyFor,
  readMethod,
} from "./permit2/read-permit2";
import { parseSignedTransfer } from "./read-payment";
import { createStateReader } from "./read-state";

const SYSTEM_CONTRACTS = [
  "multicall3",
  "permit2",
  "exactPermit2Proxy",
  "uptoPermit2Proxy",
  "permitCollector",
  "router",
  "bridge",
  "hookExecutor",
  "confidentialToken",
  "messageProxy",
];

/** The x402 `exact` scheme over EIP-3009, EIP-2612 or Permit2, and `upto` over Permit2. */
export function createEvmRail(chain: Chain, relayer: Relayer, watcher: Watcher): Rail {
  const { network } = chain;
  const readState = createStateReader(chain);
  const digester = oncePer((token: TokenConfig) => createDigester(network.chainId, token));
  const parts = { chain, relayer, watcher, readState, digester };
  const tokens = allTokens(network);
  const findToken: Rail["findToken"] = (asset) =>
    tokens.find((token) => token.address.toLowerCase() === asset.toLowerCase());
  // Features hand back only the tokens that this network lists.
  const own = (token: Token): TokenConfig => token as TokenConfig;

  return {
    network,
    family: "evm",
    signers: [relayer.address],
    signals: { submissions: callsSignal(network.id), confirmed: progressSignal(network.id) },
    findToken,
    reach: watcher.reach,

    parseRecipient: (text) => {
      const address = parseRecipient(text);
      if (findToken(address) || SYSTEM_CONTRACTS.some((name) => network.contracts[name] === address)) {
        throw new InvalidAddressError(
          "this is a token or system contract, where money would be lost; give a wallet's address",
        );
      }
      return address;
    },

    offerExtra: (token, signature = token.signatures.includes("eip3009") ? "eip3009" : "eip2612") => {
      if (signature === "eip3009")
        return token.signatures.includes(signature) ? { ...own(token).domain } : undefined;
      const facilitatorAddress = collectorFor(network, own(token));
      return (
        facilitatorAddress && {
          ...permitDomain(network, own(token)),
          signatureType: "permit",
          facilitatorAddress,
        }
      );
    },
    permit2Extra: (token, scheme) =>
      token.confidential
        ? undefined
        : proxyFor(network, scheme) && {
            ...own(token).domain,
            assetTransferMethod: "permit2",
            ...(scheme === "upto" && { facilitatorAddress: relayer.address }),
          },
    readMethod: (scheme, extra) => readMethod(network, scheme, extra),
    canSign: ({ token, permit2 }, { facilitatorAddress }) =>
      permit2
        ? token.signatures.includes("eip2612")
        : token.signatures.includes("eip3009") ||
          String(facilitatorAddress).toLowerCase() === collectorFor(network, own(token))?.toLowerCase(),

    readPayment: (payload, terms, extensions) =>
      readAuthorization(parts, payload, { ...terms, token: own(terms.token) }, extensions),

    peek: (payload) => {
      if (isPermit2Payload(payload)) {
        const { from, permitted, nonce, witness } = parsePermit2Payload(payload).permit2Authorization;
        return {
          payer: from,
          amount: permitted.amount,
          nonce: permit2Name(nonce),
          payTo: witness.to,
          asset: permitted.token,
        };
      }
      if (isPermitPayload(payload)) {
        const { owner, value, nonce, domain } = parsePermitPayload(payload).permit;
        return { payer: owner, amount: value, nonce: permitPrefix(nonce), asset: domain?.verifyingContract };
      }
      const { from, to, value, nonce } = parseSignedTransfer(payload).authorization;
      return { payer: from, amount: value, nonce, payTo: to };
    },

    createWallet: () => {
      const secret = generatePrivateKey();
      return { secret, address: privateKeyToAddress(secret) };
    },

    drafter: (payer, token) => prepareDrafter(parts, payer as Address, own(token)),

    signMessage: (secret, message) => signDigest(secret, hashMessage(message, "bytes")),
    balance: (token, owner) => readState({ token: own(token).address, payer: owner as Address }),

    submissions: async (db, ids) =>
      (await relayer.states(db, ids)).map(({ id, status, reason, hash, failedBlock }) => ({
        id,
        transaction: hash,
        failure: status === "failed" ? { reason: reason ?? "reverted", block: failedBlock ?? 0 } : null,
      })),

    ...followUses(parts),
  };
}
