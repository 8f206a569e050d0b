import { ChainUnavailableError } from "@/lib/core/chain/rpc";
import type { Core } from "@/lib/core/core";
import { ApiError } from "@/lib/core/http/errors";
import type { HeaderMap } from "@/lib/core/http/message";

import { formatUsd, toUsd, usdToJson } from "@/lib/protocol/money";
import { encodeHeader, PAYMENT_HEADER } from "@/lib/protocol/x402/headers";
import { answerOffer, type Offer } from "@/lib/protocol/x402/offer";
import { chooseOptions, type Option } from "./choose-options";
import { type Held, holdPayment, type Purchase } from "./hold-payment";
import { invalidOffer } from "./read-offer";
import { swapFirst } from "./swap-first";
import type { Wallet } from "./tables";
import { findWallet, openWallet } from "./wallet";

export type SignedPayment = { spendId: string; headers: HeaderMap; validBefore: number };

type Shortfall = { option: Option; wallet: Wallet; available: bigint };

/**
 * Signs one payment, after holding it against every limit: for the cheapest entry that the wallet has funds for,
 * or else for the seller's own terms, after a swap.
 */
export async function payOffer(core: Core, purchase: Purchase, offer: Offer): Promise<SignedPayment> {
  const sign = async (option: Option, secret: string, { spendId, draft }: Held): Promise<SignedPayment> => {
    await draft.prepare?.(secret);
    const payment = answerOffer(offer, option.accepted, draft.sign(secret));
    return {
      spendId,
      headers: { [PAYMENT_HEADER[offer.x402Version]]: encodeHeader(payment) },
      validBefore: Number(draft.validBefore),
    };
  };

  const shortfalls: Shortfall[] = [];
  let outage: ChainUnavailableError | undefined;
  for (const option of chooseOptions(core, offer)) {
    const { rail, terms, usd } = option;
    const wallet = await findWallet(core, purchase.spender.key.id, rail);
    if (terms.feePayer === wallet.address)
      throw invalidOffer("It names the key's own wallet as its fee payer.");
    // Opened first, so that nothing is held for a wallet that cannot sign.
    const secret = await openWallet(core, wallet);
    try {
      const funds = await rail.balance(terms.token, wallet.address);
      const held = await holdPayment(core, purchase, option, { rail, ...terms, wallet, funds, usd });
      // Not awaited: once a payment is held, a failure must not lead to holding another.
      if (!("available" in held)) return sign(option, secret, held);
      shortfalls.push({ option, wallet, available: held.available });
    } catch (error) {
      if (!(error instanceof ChainUnavailableError)) throw error;
      outage = error;
    }
  }
  for (const { option, wallet } of shortfalls.filter((shortfall) => !shortfall.option.target)) {
    const held = await swapFirst(core, purchase, option, wallet);
    if (held) return sign(option, await openWallet(core, wallet), held);
  }
  throw outage ?? insufficientBalance(shortfalls);
}

function insufficientBalance(shortfalls: Shortfall[]): ApiError {
  const needs = shortfalls.map(({ option, wallet, available }) => {
    const has = toUsd(available, option.terms.token.decimals);
    const network = option.rail.network.name;
    return {
      text: `${formatUsd(option.usd)} in ${option.terms.token.symbol} on ${network}, where ${wallet.address} has ${formatUsd(has)} free`,
      fields: {
        network,
        address: wallet.address,
        priceUsd: usdToJson(option.usd),
        availableUsd: usdToJson(has),
      },
    };
  });
  const message = `This call costs ${needs.map(({ text }) => text).join(", or ")}. Deposit to that address.`;
  return new ApiError(402, "insufficient_balance", message, { fields: needs[0]?.fields });
}
