import { createHash } from "node:crypto";
import { Keypair } from "@stellar/stellar-sdk/minimal";
import {
  findStellarAsset,
  isContract,
  MAX_STROOPS,
  parseStellarRecipient,
} from "@/lib/protocol/stellar/networks";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { allTokens } from "../../config/config";
import type { Follower } from "../follower";
import type { Rail } from "../rail";
import { readSubmissions } from "../submissions";
import { holdingIn, keysOf } from "./accounts";
import { peek, readAuthorization } from "./authorize";
import { prepareDrafter } from "./draft";
import { openAccount } from "./open-account";
import { assetOf, type Parts } from "./parts";
import type { Detail } from "./trace";

/** The x402 `exact` scheme: v2 over Soroban authorization entries, and v1 over a signed classic payment. */
export function createStellarRail(parts: Parts, follower: Follower<Detail>): Rail {
  const { network, node, keys } = parts;
  return {
    ...follower.rail,
    network,
    family: "stellar",
    signers: [keys.fees.publicKey()],
    submissions: readSubmissions,
    parseRecipient: (text) => parseStellarRecipient(network.known, text),
    findToken: (name) => {
      const contract = findStellarAsset(network.known, name)?.contract;
      return allTokens(network).find(({ address }) => address === contract);
    },

    offerExtra: (_token, signature) => (signature ? undefined : { areFeesSponsored: true }),
    permit2Extra: () => undefined,
    readMethod: (scheme) => {
      if (scheme === "exact") return {};
      throw new PaymentRefusedError(
        "unsupported_scheme",
        `The scheme ${JSON.stringify(scheme)} is not supported on ${network.name}; use "exact".`,
      );
    },
    canSign: ({ x402Version, payTo, amount }, { areFeesSponsored }) =>
      amount <= MAX_STROOPS && (x402Version === 1 ? !isContract(payTo) : areFeesSponsored === true),

    readPayment: (payload, terms) => readAuthorization(parts, follower, payload, terms),
    peek: (payload) => peek(parts, payload),

    createWallet: () => {
      const wallet = Keypair.random();
      return { address: wallet.publicKey(), secret: wallet.secret() };
    },
    drafter: (payer, token, version) => prepareDrafter(parts, follower, payer, token, version),
    // SEP-53.
    signMessage: (secret, message) =>
      Keypair.fromSecret(secret)
        .sign(createHash("sha256").update(`Stellar Signed Message:\n${message}`).digest())
        .toString("base64"),

    balance: async (token, owner) => {
      const asset = assetOf(network, token);
      const snapshot = await node.entries(keysOf(asset, owner));
      return { balance: holdingIn(snapshot, asset, owner)?.spendable ?? 0n, block: snapshot.ledger };
    },
    openAccount: (token, owner, opening) => openAccount(parts, assetOf(network, token), owner, opening),
  };
}
