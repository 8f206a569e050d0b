import { solanaConnection } from "@/components/solana-wallet/connection";
import { accountChanged } from "@/components/wallet/while-account-is";
import type { AnyNetworkView } from "@/lib/features/instance/views";
import { encodeHeader } from "@/lib/protocol/x402/headers";
import { answerOffer } from "@/lib/protocol/x402/offer";
import { acceptedOf, type Quote } from "./quote";
import { quotedOffer, type SignedPayment } from "./sign-payment";

/** A transaction dies with its blockhash, after 150 blocks. This allows for slow ones. */
const LIFETIME_MS = 300_000;

/** What the Wallet Standard calls a network. */
function chainOf({ local, name }: AnyNetworkView): `solana:${string}` {
  return `solana:${local ? "localnet" : (name.split("-")[1] ?? "mainnet")}`;
}

/** Has the connected Solana wallet sign the quoted entry. The fee payer's signature is added when it settles. */
export async function signSolanaPayment(
  quote: Quote,
  payer: string,
  signal: AbortSignal,
): Promise<SignedPayment> {
  const accepted = acceptedOf(quote);
  const { draftPayment, toPayload } = await import("@/components/solana-wallet/chain");
  const transaction = await draftPayment(quote, accepted, payer);
  signal.throwIfAborted();
  const connection = solanaConnection.get();
  if (connection?.account.address !== payer) throw accountChanged(connection?.account.address);

  const { wallet, account } = connection;
  const chain = account.chains.find((known) => known === chainOf(quote.network));
  const [signed] = await wallet.features["solana:signTransaction"].signTransaction({
    account,
    transaction,
    chain,
  });
  if (!signed) throw new Error(`${wallet.name} gave back no transaction. Nothing was sent.`);
  const header = encodeHeader(answerOffer(quotedOffer(quote), accepted, toPayload(signed.signedTransaction)));
  return { quote, header, payer, expiresAt: Date.now() + LIFETIME_MS };
}
