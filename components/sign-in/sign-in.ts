import { createSiweMessage } from "viem/siwe";
import type { Config, Connector } from "wagmi";
import { connect, getConnection, signMessage } from "wagmi/actions";
import { requestPublic } from "@/components/api/request";
import type { Session } from "@/components/api/session";
import { whileAccountIs } from "@/components/wallet/while-account-is";

export type SignInStep = "connecting" | "signing" | "verifying";

type SignInOptions = {
  config: Config;
  connector: Connector;
  origin: string;
  signal: AbortSignal;
  onStep: (step: SignInStep) => void;
};

/** Sign-In with Ethereum (EIP-4361), from a chosen wallet to a session. */
export async function signIn({ config, connector, origin, signal, onStep }: SignInOptions): Promise<Session> {
  onStep("connecting");
  const current = getConnection(config);
  if (current.status !== "connected" || current.connector.uid !== connector.uid)
    await connect(config, { connector });
  const { nonce } = await requestPublic<{ nonce: string }>("GET", "/v1/auth/nonce");
  const { address, chain } = getConnection(config);
  if (!address) throw new Error("Your wallet shared no account. Unlock it and try again.");
  signal.throwIfAborted();

  onStep("signing");
  const message = createSiweMessage({
    address,
    // An ordinary account's signature holds on any chain, so a wallet elsewhere need not switch to sign in.
    chainId: (chain ?? config.chains[0]).id,
    domain: new URL(origin).host,
    uri: origin,
    nonce,
    version: "1",
    statement: "Sign in to Meterlock. This costs nothing and moves no money.",
  });
  const signature = await whileAccountIs(
    config,
    address,
    signMessage(config, { account: address, connector, message }),
  );
  signal.throwIfAborted();

  onStep("verifying");
  return requestPublic<Session>("POST", "/v1/auth/login", { message, signature });
}
