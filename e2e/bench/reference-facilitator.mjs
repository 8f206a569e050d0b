// The upstream facilitator, set up as its own examples do.
import { x402Facilitator } from "@x402/core/facilitator";
import { toFacilitatorEvmSigner } from "@x402/evm";
import { ExactEvmScheme } from "@x402/evm/exact/facilitator";
import { createWalletClient, defineChain, http, nonceManager, publicActions } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { serveFacilitator } from "./serve-facilitator.mjs";

const { chainId, rpcUrl, blockTimeMs, privateKey, managesNonces } = JSON.parse(
  process.env.PEER_SETTINGS ?? "",
);

const account = privateKeyToAccount(privateKey, managesNonces ? { nonceManager } : {});
const chain = defineChain({
  id: chainId,
  name: "Local",
  blockTime: blockTimeMs,
  nativeCurrency: { name: "Ether", symbol: "ETH", decimals: 18 },
  rpcUrls: { default: { http: [rpcUrl] } },
});
const client = createWalletClient({ account, chain, transport: http() }).extend(publicActions);
const signer = toFacilitatorEvmSigner(
  // @ts-expect-error viem types verifyTypedData more narrowly than the upstream signer does.
  { ...client, address: account.address },
  { confirmationTimeoutMs: 45_000 },
);
const facilitator = new x402Facilitator().register(`eip155:${chainId}`, new ExactEvmScheme(signer));

serveFacilitator(facilitator);
