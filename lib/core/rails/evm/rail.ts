import { type Address, type Hex, pad } from "viem";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { InvalidAddressError, parseRecipient } from "@/lib/protocol/address";
import { collectorAbi } from "@/lib/protocol/eip2612";
import { oncePer } from "../../async/memoize";
import type { Chain } from "../../chain/chain";
import { readContracts } from "../../chain/read-contracts";
import { allTokens, type TokenConfig } from "../../config/config";
import { callsSignal, type Relayer } from "../../relayer/relayer";
import { confirmedHeight } from "../../watcher/blocks";
import { type LogFilter, readLogs } from "../../watcher/read-logs";
import { progressSignal, type Watcher } from "../../watcher/watcher";
import type { AuthorizationId, Rail } from "../rail";
import { readAuthorization } from "./authorize";
import { createDigester } from "./digest";
import { prepareDrafter } from "./draft";
import {
  collectorFor,
  isPermitPayload,
  parsePermitName,
  parsePermitPayload,
  permitDomain,
  permitPrefix,
} from "./permit";
import { parseSignedTransfer } from "./read-payment";
import { createStateReader } from "./read-state";
import { AUTHORIZATION_CANCELED, AUTHORIZATION_USED, decodeUses, PERMIT_COLLECTED, TRANSFER } from "./uses";

const SYSTEM_CONTRACTS = ["multicall3", "permit2", "permitCollector", "router", "bridge", "hookExecutor"];

/** The x402 `exact` scheme, over EIP-3009 or EIP-2612. */
export function createEvmRail(chain: Chain, relayer: Relayer, watcher: Watcher): Rail {
  const { network } = chain;
  const { permitCollector } = network.contracts;
  const readState = createStateReader(chain);
  const digester = oncePer((token: TokenConfig) => createDigester(network.chainId, token));
  const parts = { chain, relayer, watcher, readState, digester };
  const events = [AUTHORIZATION_USED, AUTHORIZATION_CANCELED, TRANSFER, PERMIT_COLLECTED];
  const tokens = allTokens(network);
  const filter: LogFilter = {
    address: [...tokens.map((token) => token.address), ...(permitCollector ? [permitCollector] : [])],
    topics: [events],
  };
  const findToken: Rail["findToken"] = (asset) =>
    tokens.find((token) => token.address.toLowerCase() === asset.toLowerCase());

  const isUsed = async ({ asset, payer, nonce }: AuthorizationId): Promise<boolean> => {
    const permit = parsePermitName(nonce);
    if (!permit && findToken(asset)?.signatures.includes("eip3009") === false) return false;
    if (!permit)
      return (await readState({ token: asset as Address, payer: payer as Address, nonce: nonce as Hex }))
        .used;
    if (!permitCollector) return false;
    const args = [asset as Address, payer as Address, permit.nonce] as const;
    const [digest] = await readContracts(chain, [
      { address: permitCollector, abi: collectorAbi, functionName: "collected", args },
    ]);
    return digest === permit.digest;
  };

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
        return token.signatures.includes(signature) ? { ...token.domain } : undefined;
      const facilitatorAddress = collectorFor(network, token);
      return (
        facilitatorAddress && { ...permitDomain(network, token), signatureType: "permit", facilitatorAddress }
      );
    },
    supportsExtra: ({ assetTransferMethod = "eip3009" }) => assetTransferMethod === "eip3009",
    canSign: (token, { facilitatorAddress }) =>
      token.signatures.includes("eip3009") ||
      String(facilitatorAddress).toLowerCase() === collectorFor(network, token)?.toLowerCase(),

    readPayment: (payload, terms) => readAuthorization(parts, payload, terms),

    peek: (payload) => {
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

    drafter: (payer, token) => prepareDrafter(parts, payer as Address, token),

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

    findUse: async (id, block) => {
      if (!(await isUsed(id))) return "unused";
      const byPayer = { ...filter, topics: [events, pad(id.payer as Address)] };
      const uses = decodeUses(await readLogs(chain, byPayer, block + 1, await confirmedHeight(chain)));
      return uses.find((use) => use.nonce === id.nonce && use.asset === id.asset) ?? "unconfirmed";
    },

    usesBetween: async (from, to) => decodeUses(await readLogs(chain, filter, from, to)),
  };
}
