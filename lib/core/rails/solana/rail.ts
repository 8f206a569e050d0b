import { base58 } from "@scure/base";
import { InvalidAddressError } from "@/lib/protocol/address";
import { MAX_AMOUNT } from "@/lib/protocol/solana/build-payment";
import { decodePayload } from "@/lib/protocol/solana/decode-transaction";
import { isSolanaAddress, MAX_MEMO_BYTES, parseSolanaRecipient } from "@/lib/protocol/solana/networks";
import { readTransfer, refusal } from "@/lib/protocol/solana/read-payment";
import { tokenAccountOf } from "@/lib/protocol/solana/token-account";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { allTokens } from "../../config/config";
import type { Method, Rail } from "../rail";
import { readSubmissions } from "../submissions";
import { readTokenAccount } from "./accounts";
import { prepareDrafter } from "./draft";
import { signerFromSecret, signerFromSeed } from "./keys";
import { openAccount } from "./open-account";
import type { Parts } from "./parts";
import { nonceOf } from "./source";
import { readAuthorization } from "./verify";

/** The x402 `exact` scheme over SPL Token and Token-2022. */
export function createSolanaRail(parts: Parts): Rail {
  const { network } = parts.ground;
  const feePayer = parts.feePayer.address;
  const tokens = allTokens(network);
  const findToken: Rail["findToken"] = (asset) => tokens.find(({ address }) => address === asset);

  return {
    ...parts.follower.rail,
    network,
    family: "solana",
    signers: [feePayer],
    findToken,
    parseRecipient: (text) => {
      const address = parseSolanaRecipient(text);
      if (findToken(address)) throw new InvalidAddressError("this is a mint; give a wallet's address");
      return address;
    },
    offerExtra: (_token, signature) => (signature ? undefined : { feePayer }),
    permit2Extra: () => undefined,
    readMethod,
    canSign: ({ amount }) => amount <= MAX_AMOUNT,
    readPayment: (payload, terms) => readAuthorization(parts, payload, terms),
    peek: (payload) => {
      const transaction = decodePayload(payload);
      const { payer, amount, mint } = readTransfer(transaction);
      return { payer, amount, asset: mint, nonce: nonceOf(transaction.message) };
    },
    createWallet: () => {
      const { address, secret } = signerFromSeed();
      return { address, secret };
    },
    drafter: (payer, token) => prepareDrafter(parts, payer, token),
    signMessage: (secret, message) => base58.encode(signerFromSecret(secret).sign(Buffer.from(message))),
    balance: async (token, owner) => {
      const { mint, tokenProgram } = await parts.mintOf(token);
      const address = tokenAccountOf(owner, mint, tokenProgram);
      const accounts = await parts.readAccounts([address]);
      const account = readTokenAccount(accounts.get(address));
      return { balance: account?.owner === owner ? account.amount : 0n, block: accounts.slot };
    },
    submissions: readSubmissions,
    openAccount: (token, owner, opening) => openAccount(parts, token, owner, opening),
  };
}

function readMethod(scheme: string, { feePayer, memo }: Record<string, unknown>): Method {
  if (scheme !== "exact") {
    throw new PaymentRefusedError(
      "unsupported_scheme",
      `The scheme ${JSON.stringify(scheme)} is not supported on Solana; use "exact".`,
    );
  }
  if (typeof feePayer !== "string" || !isSolanaAddress(feePayer))
    throw refusal(
      "payload_missing_fee_payer",
      "extra.feePayer must be the Solana address that pays the fee.",
    );
  if (memo === undefined || memo === null || memo === "") return { feePayer };
  if (typeof memo !== "string" || Buffer.byteLength(memo) > MAX_MEMO_BYTES) {
    throw new PaymentRefusedError(
      "invalid_payment_requirements",
      `extra.memo must be text of at most ${MAX_MEMO_BYTES} bytes.`,
    );
  }
  return { feePayer, memo };
}
