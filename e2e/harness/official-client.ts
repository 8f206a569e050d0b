import { ExactEvmScheme } from "@x402/evm/exact/client";
import { UptoEvmScheme } from "@x402/evm/upto/client";
import { wrapFetchWithPayment, x402Client } from "@x402/fetch";
import { encodeFunctionData, erc20Abi, type LocalAccount, maxUint256 } from "viem";
import type { Chain } from "./chain";
import { decodeHeader, encodeHeader } from "./payer";
import { type Call, send } from "./send";

export function officialClient(account: LocalAccount, { network, usdc }: Chain): x402Client {
  const options = { rpcUrl: network.rpcUrl };
  return new x402Client()
    .register(network.id, new ExactEvmScheme(account, options))
    .register(network.id, new UptoEvmScheme(account, options))
    .setSpendControls({ allowedAssets: [{ network: network.id, asset: usdc }] });
}

export function officialFetch(account: LocalAccount, chain: Chain, inner = fetch): typeof fetch {
  return wrapFetchWithPayment(inner, officialClient(account, chain));
}

/** The official client's payment for a URL, not yet sent. `change` may edit the offer that it answers. */
export async function officialPayment(
  account: LocalAccount,
  chain: Chain,
  url: string,
  { change = (_offer) => {}, ...call }: Call & { change? } = {},
) {
  const offer = decodeHeader((await send(url, call)).headers["payment-required"]);
  change(offer);
  const payment = await officialClient(account, chain).createPaymentPayload(offer);
  return { offer, payment, headers: { "payment-signature": encodeHeader(payment) } };
}

/** A funded wallet that has approved Permit2 itself. */
export async function newPermit2Payer(chain: Chain, usd = "1"): Promise<LocalAccount> {
  const payer = await chain.newPayer(usd);
  const args = [chain.network.contracts.permit2, maxUint256] as const;
  await chain.transact(
    chain.usdc,
    encodeFunctionData({ abi: erc20Abi, functionName: "approve", args }),
    payer,
  );
  return payer;
}
