// The upstream facilitator with its Solana scheme, set up as its own examples do.
import { createSolanaRpc, generateKeyPairSigner, lamports } from "@solana/kit";
import { x402Facilitator } from "@x402/core/facilitator";
import { toFacilitatorSvmSigner } from "@x402/svm";
import { ExactSvmScheme } from "@x402/svm/exact/facilitator";
import { serveFacilitator } from "./serve-facilitator.mjs";

const { network, rpcUrl } = JSON.parse(process.env.PEER_SETTINGS ?? "");

const rpc = createSolanaRpc(rpcUrl);
const feePayer = await generateKeyPairSigner();
await rpc.requestAirdrop(feePayer.address, lamports(10n ** 9n)).send();
const signer = toFacilitatorSvmSigner(feePayer, { [network]: rpc });
serveFacilitator(new x402Facilitator().register(network, new ExactSvmScheme(signer)));
