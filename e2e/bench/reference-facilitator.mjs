// The upstream facilitator, set up as its own examples do, behind the least HTTP server that can carry it.
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { x402Facilitator } from "@x402/core/facilitator";
import { toFacilitatorEvmSigner } from "@x402/evm";
import { ExactEvmScheme } from "@x402/evm/exact/facilitator";
import { createWalletClient, defineChain, http, nonceManager, publicActions } from "viem";
import { privateKeyToAccount } from "viem/accounts";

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

const server = createServer(async (request, response) => {
  if (request.url === "/supported") return void response.end(JSON.stringify(facilitator.getSupported()));
  try {
    const { paymentPayload, paymentRequirements } = JSON.parse(await text(request));
    const action = request.url?.endsWith("/settle") ? "settle" : "verify";
    response.end(JSON.stringify(await facilitator[action](paymentPayload, paymentRequirements)));
  } catch (error) {
    response.writeHead(500).end(JSON.stringify({ errorReason: String(error).slice(0, 80) }));
  }
});
server.keepAliveTimeout = 120_000;
server.listen({ port: 0, host: "127.0.0.1", backlog: 2048 }, () => process.send?.(server.address()));
process.on("disconnect", () => process.exit());
