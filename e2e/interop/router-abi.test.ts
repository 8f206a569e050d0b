import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { buildContracts } from "@/lib/cli/bootstrap/build.mjs";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import { messageProxyAbi, noteBoardAbi } from "@/lib/protocol/messages/abi";
import { groth16VerifierAbi, payoutRouterAbi, shieldedPoolAbi } from "@/lib/protocol/shielded/abi";
import { bridgeAbi, governanceAbi, routerAbi } from "@/lib/protocol/swaps/abi";
import { root } from "../harness/build";

const HOOKS = "(address,bytes,uint256)[],(address,bytes,uint256)[]";
const SWAP = "address,address,uint256,uint256,uint256,uint256,address";
const FILL = "address,bytes32,address,address,address,address,uint256,uint256,uint256";
const REQUEST = `address,address,address,address,${"uint256,".repeat(7)}bool,uint256,${HOOKS}`;

/** The functions of `IRouter` in onlyswaps-solidity v0.7.0. */
const I_ROUTER = [
  `requestCrossChainSwap(${SWAP})`,
  `requestCrossChainSwapWithHooks(${SWAP},${HOOKS})`,
  `requestCrossChainSwapPermit2((address,${SWAP},uint256,uint256,bytes,${HOOKS}))`,
  `relayTokens(${FILL},${HOOKS})`,
  `relayTokensPermit2((address,${FILL},uint256,uint256,bytes,${HOOKS}))`,
  `getSwapRequestId((${REQUEST}))`,
  "updateSolverFeesIfUnfulfilled(bytes32,uint256)",
  "rebalanceSolver(address,bytes32,bytes)",
  "stageSwapRequestCancellation(bytes32)",
  "cancelSwapRequestAndRefund(bytes32,address)",
  "swapRequestParametersToBytes(bytes32,address)",
  "getSwapRequestParameters(bytes32)",
  "getSwapRequestReceipt(bytes32)",
  "getFulfilledTransfers()",
  "getUnfulfilledSolverRefunds()",
  "getFulfilledSolverRefunds()",
  "getCancelledSwapRequests()",
  "getVerificationFeeAmount(uint256)",
  "getVerificationFeeBps()",
  "setVerificationFeeBps(uint256)",
  "getTotalVerificationFeeBalance(address)",
  "withdrawVerificationFee(address,address)",
  "getAllowedDstChainId(uint256)",
  "permitDestinationChainId(uint256)",
  "blockDestinationChainId(uint256)",
  "getTokenMapping(address,uint256)",
  "isDstTokenMapped(address,uint256,address)",
  "setTokenMapping(uint256,address,address)",
  "removeTokenMapping(uint256,address,address)",
  "scheduleUpgrade(address,bytes,uint256,bytes)",
  "cancelUpgrade(bytes)",
  "executeUpgrade()",
  "getMinimumContractUpgradeDelay()",
  "setMinimumContractUpgradeDelay(uint256,bytes)",
  "getSwapRequestBlsValidator()",
  "setSwapRequestBlsValidator(address,bytes)",
  "getContractUpgradeBlsValidator()",
  "setContractUpgradeBlsValidator(address,bytes)",
  "setCancellationWindow(uint256,bytes)",
  "getVersion()",
];

const typeOf = ({ type, components }) => (components ? `(${components.map(typeOf)})${type.slice(5)}` : type);

/** A struct of fixed size is encoded as its fields are. */
const layoutOf = (output) =>
  output.components && !/\[\]|\bbytes\b|string/.test(typeOf(output))
    ? output.components.map(layoutOf)
    : typeOf(output);

/** By signature: what a function returns, or which of an event's fields are indexed. */
function entriesOf(abi, kind) {
  return Object.fromEntries(
    abi
      .filter(({ type }) => type === kind)
      .map(({ name, inputs, outputs }) => [
        `${name}(${inputs.map(typeOf)})`,
        String(outputs?.map(layoutOf) ?? inputs.map(({ indexed }) => Boolean(indexed))),
      ]),
  );
}

let ours, theirs;

beforeAll(async () => {
  await buildContracts();
  // The router hands any call that it does not know to its book.
  ours = [...readArtifact("SwapBook").abi, ...readArtifact("Router").abi];
  // The package does not export its ABI.
  const source = readFileSync(join(root, "e2e/node_modules/onlyswaps-js/src/abi.ts"), "utf8");
  theirs = JSON.parse(/ROUTER_ABI = (\[.*\]) as const/.exec(source)[1]);
});

test("the router has every function of IRouter", () => {
  const functions = entriesOf(ours, "function");

  expect(I_ROUTER.filter((signature) => !(signature in functions))).toEqual([]);
});

test("each function that onlyswaps-js shares with IRouter returns what it expects", () => {
  const shared = Object.entries(entriesOf(theirs, "function")).filter(
    // This one's layout depends on the call that made the swap, so any-token.test.ts reads it from a chain.
    ([signature]) => I_ROUTER.includes(signature) && signature !== "getSwapRequestParameters(bytes32)",
  );

  expect(shared).toHaveLength(33);
  expect(entriesOf(ours, "function")).toMatchObject(Object.fromEntries(shared));
});

test("the router has every event that onlyswaps-js knows", () => {
  expect(entriesOf(theirs, "event")).toHaveProperty(["SwapRequested(bytes32,uint256,uint256)"]);
  expect(entriesOf(ours, "event")).toMatchObject(entriesOf(theirs, "event"));
});

test.each(["function", "event", "error"])("each %s in our own ABIs is in the compiled contracts", (kind) => {
  expect(entriesOf(ours, kind)).toMatchObject(entriesOf([...routerAbi, ...governanceAbi], kind));
  expect(entriesOf(readArtifact("Bridge").abi, kind)).toMatchObject(entriesOf(bridgeAbi, kind));
  const [proxy, board] = ["MessageProxy", "NoteBoard"].map((name) => readArtifact(name).abi);
  expect(entriesOf(proxy, kind)).toMatchObject(entriesOf(messageProxyAbi, kind));
  // The board passes the proxy's errors on.
  expect(entriesOf([...proxy, ...board], kind)).toMatchObject(entriesOf(noteBoardAbi, kind));
  const [verifier, pool, payouts] = ["Groth16Verifier", "ShieldedPool", "PayoutRouter"].map(
    (name) => readArtifact(name).abi,
  );
  const errors = [...verifier, ...pool].filter(({ type }) => type === "error");
  expect(entriesOf(verifier, kind)).toMatchObject(entriesOf(groth16VerifierAbi, kind));
  expect(entriesOf([...errors, ...pool], kind)).toMatchObject(entriesOf(shieldedPoolAbi, kind));
  expect(entriesOf([...errors, ...payouts], kind)).toMatchObject(entriesOf(payoutRouterAbi, kind));
});
