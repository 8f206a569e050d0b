export { billingAbi } from "@/lib/protocol/billing-abi";
export { collectorAbi, eip2612Abi } from "@/lib/protocol/eip2612";
export { eip3009Abi } from "@/lib/protocol/eip3009";
export { agentRegistryAbi, reputationRegistryAbi } from "@/lib/protocol/erc8004";
export { messageProxyAbi, noteBoardAbi } from "@/lib/protocol/messages/abi";
export { randomnessAbi } from "@/lib/protocol/randomness-abi";
export { bridgeAbi, governanceAbi, routerAbi } from "@/lib/protocol/swaps/abi";
export { blocklockAbi } from "@/lib/protocol/timelock/abi";
export { exactProxyAbi, permit2Abi, uptoProxyAbi } from "@/lib/protocol/x402/permit2-abi";
