export const PREFERRED_TOKEN_HEADER = "x-preferred-token";
export const PREFERRED_NETWORK_HEADER = "x-preferred-network";

/** `extra.bridge` of an offer that pays the bridge: what the seller then receives. */
export type BridgeTarget = { network: string; asset: string; payTo: string; amount: string };

/** `GET /bridge/info`, and `extensions.bridge.info` in a 402. */
export type BridgeInfo = {
  settleEndpoint: string;
  /** CAIP-2 ids. */
  supportedSourceChains: string[];
  /** The bridge's address on the first of those chains. */
  payTo: string | null;
  payToByChain: Record<string, string>;
  feePayerSvm: string | null;
  feeBps: number;
  /** The operator's own wallets, which take payments between Solana and an EVM chain. */
  float?: { payToByChain: Record<string, string>; trust: string };
};
