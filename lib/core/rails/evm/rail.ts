import { createHash, randomBytes } from "node:crypto";
import { type Address, type Hex, pad } from "viem";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { InvalidAddressError, parseRecipient } from "@/lib/protocol/address";
import { toExactEvmPayload } from "@/lib/protocol/eip3009";
import { oncePer } from "../../async/memoize";
import type { Chain } from "../../chain/chain";
import type { TokenConfig } from "../../config/config";
import { callsSignal, type Relayer } from "../../relayer/relayer";
import { confirmedHeight } from "../../watcher/blocks";
import { type LogFilter, readLogs } from "../../watcher/read-logs";
import { progressSignal, type Watcher } from "../../watcher/watcher";
import type { Rail } from "../rail";
import { createDigester } from "./digest";
import { signDigest } from "./ecdsa";
import { parseSignedTransfer, readSignedTransfer } from "./read-payment";
import { createStateReader } from "./read-state";
import { AUTHORIZATION_CANCELED, AUTHORIZATION_USED, decodeUses, TRANSFER } from "./uses";
import { verifyTransfer } from "./verify-transfer";

/** The x402 `exact` scheme over EIP-3009. */
export function createEvmRail(chain: Chain, relayer: Relayer, watcher: Watcher): Rail {
  const { network } = chain;
  const readState = createStateReader(chain);
  const digester = oncePer((token: TokenConfig) => createDigester(network.chainId, token));
  const events = [AUTHORIZATION_USED, AUTHORIZATION_CANCELED, TRANSFER];
  const filter: LogFilter = { address: network.tokens.map((token) => token.address), topics: [events] };
  const findToken: Rail["findToken"] = (asset) =>
    network.tokens.find((token) => token.address.toLowerCase() === asset.toLowerCase());

  return {
    network,
    family: "evm",
    signers: [relayer.address],
    signals: { submissions: callsSignal(network.id), confirmed: progressSignal(network.id) },
    findToken,
    reach: watcher.reach,

    parseRecipient: (text) => {
      const address = parseRecipient(text);
      if (findToken(address) || address === chain.multicall) {
        throw new InvalidAddressError(
          "this is a token or system contract, where money would be lost; give a wallet's address",
        );
      }
      return address;
    },
    offerExtra: (token) => ({ ...token.domain }),
    supportsExtra: ({ assetTransferMethod = "eip3009" }) => assetTransferMethod === "eip3009",

    readPayment: (payload, terms) => {
      const signed = readSignedTransfer(payload, terms);
      const { from, nonce, validBefore } = signed.authorization;
      return {
        ...terms,
        asset: terms.token.address,
        payer: from,
        nonce,
        validBefore,
        fingerprint: createHash("sha256").update(signed.signature).digest("hex"),
        verify: async () => {
          const verifier = { chain, token: terms.token, digest: digester(terms.token), readState };
          const { funds, call } = await verifyTransfer(verifier, signed);
          return { funds, submit: (tx) => relayer.enqueue(tx, call()) };
        },
      };
    },

    readNonce: (payload) => parseSignedTransfer(payload).authorization.nonce,

    createWallet: () => {
      const secret = generatePrivateKey();
      return { secret, address: privateKeyToAddress(secret) };
    },

    draft: (payer, { token, payTo, amount }, lifetimeSeconds) => {
      const now = Math.floor(Date.now() / 1000);
      const authorization = {
        from: payer as Address,
        to: payTo as Address,
        value: amount,
        // In the past, so that a seller whose clock is behind accepts it.
        validAfter: BigInt(now - 600),
        validBefore: BigInt(now + Math.floor(lifetimeSeconds)),
        nonce: `0x${randomBytes(32).toString("hex")}` as const,
      };
      return {
        asset: token.address,
        payer,
        nonce: authorization.nonce,
        validBefore: authorization.validBefore,
        sign: (secret) =>
          toExactEvmPayload(authorization, signDigest(secret, digester(token)(authorization))),
      };
    },

    balance: (token, owner) => readState({ token: token.address, payer: owner as Address }),

    submissions: async (db, ids) =>
      (await relayer.states(db, ids)).map(({ id, status, reason, hash }) => ({
        id,
        transaction: hash,
        failure: status === "failed" ? (reason ?? "reverted") : null,
      })),

    listen: ({ confirmed, rewind }) =>
      watcher.subscribe({
        logs: { filter, apply: (tx, logs, block) => confirmed(tx, decodeUses(logs), block) },
        rewind,
      }),

    findUse: async ({ asset, payer, nonce }, block) => {
      const query = { token: asset as Address, payer: payer as Address, nonce: nonce as Hex };
      if (!(await readState(query)).used) return "unused";
      const byPayer = { address: [query.token], topics: [events, pad(query.payer)] };
      const uses = decodeUses(await readLogs(chain, byPayer, block + 1, await confirmedHeight(chain)));
      return uses.find((use) => use.nonce === nonce) ?? "unconfirmed";
    },

    usesBetween: async (from, to) => decodeUses(await readLogs(chain, filter, from, to)),
  };
}
