import { readFileSync } from "node:fs";
import { join } from "node:path";
import {
  concat,
  encodeAbiParameters,
  encodeFunctionData,
  erc20Abi,
  getAddress,
  parseEther as rusd,
  size,
  slice,
  stringToHex,
  toHex,
} from "viem";
import { privateKeyToAddress } from "viem/accounts";
import { describe, expect, test } from "vitest";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import { g2FromHex, g2ToHex, g2ToStruct } from "@/lib/protocol/bls/evm";
import { publicKeyOf } from "@/lib/protocol/bls/signature";
import { meterlock } from "../harness/command";
import { Contract } from "../harness/contract";
import { MARKET_ENV, useMarket } from "../harness/market";
import { newAddress } from "../harness/payer";
import { refusal } from "../harness/refusal";
import { send, succeeded } from "../harness/send";
import { deployImplementation } from "../harness/senders";
import { startSolver } from "../harness/solver";
import { useStack } from "../harness/stack";
import { holding, newSwapper, routerOf, tokenOf } from "../harness/swaps";

const stack = useStack({ env: MARKET_ENV });
const market = useMarket(stack, ["RUSD"]);

/** No solver takes a swap for this. */
const STINGY = { solverFee: 1n };
const [SIGNED, REFUSED] = [Array(5).fill(200), Array(5).fill(425)];

const relayer = () => privateKeyToAddress(stack.instance.config.relayerKey);
const rusdOf = (owner) => Promise.all([stack.base, stack.fuji].map((chain) => holding(chain, "RUSD", owner)));
const kinds = ({ steps }) => steps.map(({ kind }) => kind);

function quote(changes = {}) {
  const pair = {
    fromNetwork: "base-sepolia",
    tokenIn: "RUSD",
    toNetwork: "avalanche-fuji",
    tokenOut: "RUSD",
  };
  return send(`${stack.url}/v1/swaps/quote`, { json: { ...pair, amount: String(rusd("10")), ...changes } });
}

function askMembers(json) {
  const { members } = JSON.parse(readFileSync(stack.instance.config.rosterFile, "utf8"));
  return Promise.all(members.map(async ({ url }) => (await send(`${url}/sign`, { json })).status));
}

function askAbout(action, swaps, changes = {}) {
  const [here, other] = action === "close" ? [stack.fuji, stack.base] : [stack.base, stack.fuji];
  return askMembers({
    purpose: "swap",
    action,
    chainId: here.network.chainId,
    otherChainId: other.network.chainId,
    router: routerOf(here),
    solver: action === "repay" ? market.solver.address : undefined,
    requestIds: swaps.map(({ id }) => id),
    ...changes,
  });
}

/** Gives a function that says how everyone's RUSD has changed since, as the chains show it. */
async function watchBalances(user) {
  const read = async () => {
    const [[solverAtSource, solverAtDestination], sender, router] = await Promise.all([
      rusdOf(market.solver.address),
      user.balance(),
      holding(stack.base, "RUSD", user.router.address),
    ]);
    return { sender, router, solverAtSource, solverAtDestination };
  };
  const before = await read();
  return async () =>
    Object.fromEntries(Object.entries(await read()).map(([name, now]) => [name, now - before[name]]));
}

const ONE_SWAP = {
  sender: -rusd("11"),
  router: rusd("0.5"),
  solverAtSource: rusd("10.5"),
  solverAtDestination: -rusd("9.5"),
};
const NOTHING = { sender: 0n, router: 0n, solverAtSource: 0n, solverAtDestination: 0n };

/** A swap whose fill is the newest block of a paused destination: the gateway has seen it, and no member trusts it yet. */
async function justFilled(user) {
  await market.fuji.pause();
  const swap = await user.request();
  await market.fuji.pooled({ from: market.solver.address });
  await market.fuji.mine();
  const { steps } = await swap.reach("filled");
  return { swap, fill: steps.find(({ kind }) => kind === "filled").transaction };
}

describe("a swap", () => {
  test("of 10 RUSD with a solver fee of 1 delivers 9.5, keeps 0.5 and repays 10.5", async () => {
    const user = await newSwapper(stack);
    const changes = await watchBalances(user);

    const swap = await user.request();

    const view = await swap.reach("repaid");
    expect(view).toMatchObject({ status: "repaid", solver: market.solver.address });
    expect(kinds(view)).toEqual(["requested", "filled", "repaid"]);
    expect(await swap.delivered()).toBe(rusd("9.5"));
    expect(await changes()).toEqual(ONE_SWAP);
    const token = tokenOf(stack.base, "RUSD").address;
    expect(await user.router.read("getTotalVerificationFeeBalance", token)).toBe(rusd("0.5"));
    await expect(swap.cancel()).rejects.toThrow("AlreadyFulfilled");
  });

  test("a base unit below its quote waits, and is filled once its fee is raised to it", async () => {
    const user = await newSwapper(stack);
    const { amountOut, solverFee } = succeeded(await quote());
    expect([amountOut, solverFee]).toEqual([rusd("9.5"), rusd("0.0095")].map(String));

    const swap = await user.request({ solverFee: BigInt(solverFee) - 1n });
    await (await user.request()).reach("repaid");
    expect([(await swap.view()).status, await swap.delivered()]).toEqual(["requested", 0n]);

    await swap.raiseFee(BigInt(solverFee));
    expect(await swap.reach("repaid")).toMatchObject({ solverFee });
    expect([await swap.delivered(), await user.balance()]).toEqual([rusd("9.5"), rusd("78.9905")]);
  });

  test("whose hook fails is not filled, holds up no other, and is refunded in full", async () => {
    const user = await newSwapper(stack);
    const [{ address }, spender] = [tokenOf(stack.fuji, "RUSD"), newAddress()];
    const calling = (functionName) => {
      const callData = encodeFunctionData({ abi: erc20Abi, functionName, args: [spender, 7n] });
      return { postHooks: [{ target: address, callData, gasLimit: 100_000n }] };
    };

    const failing = await user.request(calling("transfer"));
    await (await user.request(calling("approve"))).reach("repaid");

    const args = [stack.fuji.network.contracts.hookExecutor, spender];
    expect(
      await stack.fuji.client.readContract({ address, abi: erc20Abi, functionName: "allowance", args }),
    ).toBe(7n);
    await failing.cancel();
    await failing.reach("refundable");
    await failing.refund();
    expect([await failing.delivered(), await user.balance()]).toEqual([0n, rusd("89")]);
  });

  test("that is cancelled while its fill is on the way is repaid, and not refunded", async () => {
    const user = await newSwapper(stack);
    const changes = await watchBalances(user);
    await market.fuji.pause();
    const swap = await user.request();
    await market.fuji.pooled({ from: market.solver.address });

    // Too shallow for the members, so no closure can get ahead of the fill.
    await market.base.pause();
    const staging = swap.cancel();
    await market.base.pooled({ from: user.address });
    await market.base.mine();
    await staging;
    expect((await swap.reach("cancelling")).status).toBe("cancelling");
    await market.fuji.mine();
    expect((await swap.reach("filled")).status).toBe("filled");
    market.base.resume();
    market.fuji.resume();

    expect((await swap.reach("repaid")).refundableAt).toBeNull();
    await expect(swap.refund()).rejects.toThrow("AlreadyFulfilled");
    expect(await changes()).toEqual(ONE_SWAP);
  });
});

test.each([
  ["an unlisted token", { tokenOut: newAddress() }, refusal(400, "unmapped_token", /USDC, RUSD, GEM/)],
  ["an unmapped pair", { toNetwork: "base-sepolia" }, refusal(400, "unmapped_token", /does not swap/)],
  ["dust", { amount: "1000" }, refusal(400, "amount_too_small")],
  ["nothing", { amount: "0" }, refusal(400, "amount_too_small")],
  ["more than solvers hold", { amount: String(rusd("5000")) }, refusal(409, "no_liquidity", /at most/)],
  ["a token that no solver holds", { tokenOut: "USDC" }, refusal(409, "no_liquidity", /at most 0/)],
  ["more than a router holds", { amount: String(2n ** 127n) }, refusal(400, "invalid_request", /amount/)],
])("a quote for %s is refused", async (_, changes, expected) => {
  expect(await quote(changes)).toMatchObject(expected);
});

describe("kill -9", () => {
  test.each(["server", "solver"])("of the %s at each step of a swap loses nothing", async (part) => {
    const { base, fuji, solver, crash } = market;
    const user = await newSwapper(stack);
    const changes = await watchBalances(user);
    await Promise.all([base.pause(), fuji.pause()]);

    const requesting = user.request();
    await base.pooled({ from: user.address });
    await crash(part, () => base.mine(3));
    const swap = await requesting;

    // The fill is stored and has not reached the node.
    await fuji.pooled({ from: solver.address });
    await crash(part, () => stack.fuji.rpc("anvil_dropAllTransactions"));
    // It is sent, and is mined with nobody watching.
    await fuji.pooled({ from: solver.address });
    await crash(part, () => fuji.mine());
    // It is seen, and too shallow to be repaid.
    await swap.reach("filled");
    await crash(part, () => fuji.resume());
    // The repayment is sent.
    await base.pooled({ from: solver.address });
    await crash(part, () => base.resume());

    expect(kinds(await swap.reach("repaid"))).toEqual(["requested", "filled", "repaid"]);
    expect(await swap.delivered()).toBe(rusd("9.5"));
    expect(await changes()).toEqual(ONE_SWAP);
  });

  test("of both at each step of a cancellation refunds everything once", async () => {
    const { base, fuji } = market;
    const crash = (meanwhile) => market.crash("server", () => market.crash("solver", meanwhile));
    const user = await newSwapper(stack);
    const changes = await watchBalances(user);
    const swap = await user.request(STINGY);
    await Promise.all([base.pause(), fuji.pause()]);

    const staging = swap.cancel();
    await base.pooled({ from: user.address });
    await crash(() => base.mine(3));
    await staging;

    // The closure is stored and has not reached the node, and then is mined with nobody watching.
    await fuji.pooled({ from: relayer() });
    await crash(() => stack.fuji.rpc("anvil_dropAllTransactions"));
    await fuji.pooled({ from: relayer() });
    await crash(() => fuji.resume());
    // The proof is sent, and the sender takes the refund without the gateway.
    await base.pooled({ from: relayer() });
    await crash(() => base.mine().then(() => (base.resume(), swap.refund())));

    const view = await swap.reach("refunded");
    expect(view.status).toBe("refunded");
    expect(kinds(view)).toEqual(["requested", "cancelling", "closed", "refundable", "refunded"]);
    await expect(swap.refund()).rejects.toThrow("AlreadyFulfilled");
    expect(await changes()).toEqual(NOTHING);
  });
});

describe("a fill lost in a reorg", () => {
  test("is made again, and repaid once", async () => {
    const user = await newSwapper(stack);
    const changes = await watchBalances(user);
    const { swap, fill } = await justFilled(user);
    expect(await askAbout("repay", [swap])).toEqual(REFUSED);

    await market.fuji.reorgAway(fill);
    expect(await swap.delivered()).toBe(0n);
    market.fuji.resume();

    expect(kinds(await swap.reach("repaid"))).toEqual(["requested", "filled", "repaid"]);
    expect(await swap.delivered()).toBe(rusd("9.5"));
    expect(await changes()).toEqual(ONE_SWAP);
  });

  test("is never repaid, and costs its solver nothing if the sender has cancelled by then", async () => {
    const user = await newSwapper(stack);
    const changes = await watchBalances(user);
    const { swap, fill } = await justFilled(user);

    await market.crash("solver", async () => {
      await market.fuji.reorgAway(fill);
      market.fuji.resume();
      await stack.fuji.passBlocks();
      await expect.poll(swap.view).toMatchObject({ status: "requested", solver: null });
      expect(await askAbout("repay", [swap])).toEqual(REFUSED);
      await swap.cancel();
      await swap.reach("refundable");
    });

    // The old fill goes out again ahead of this one.
    await (await user.request()).reach("repaid");
    await swap.refund();
    expect(await swap.delivered()).toBe(0n);
    expect(await changes()).toEqual(ONE_SWAP);
  });
});

test("of two solvers the cheaper is quoted, and each is repaid for just the races that it won", async () => {
  const [rival, user] = await Promise.all([
    startSolver(stack, ["RUSD"], { METERLOCK_SOLVER_FEE_BPS: "5" }),
    newSwapper(stack),
  ]);
  try {
    const solvers = [market.solver.address, rival.address];
    const before = await Promise.all(solvers.map(rusdOf));
    const cheaper = { solverFee: rusd("0.00475") };
    expect((await quote()).json).toMatchObject({
      solver: rival.address,
      solverFee: String(cheaper.solverFee),
    });

    await market.fuji.pause();
    const swaps = [await user.request()];
    for (const from of solvers) await market.fuji.pooled({ from });
    market.fuji.resume();
    for (const terms of [{}, {}, {}, cheaper]) swaps.push(await user.request(terms));

    const views = await Promise.all(swaps.map((swap) => swap.reach("repaid")));
    expect(views.at(-1).solver).toBe(rival.address);
    for (const swap of swaps) expect(await swap.delivered()).toBe(rusd("9.5"));
    for (const [i, solver] of solvers.entries()) {
      const won = views.filter((view) => view.solver === solver);
      const paid = rusd("9.5") * BigInt(won.length);
      const fees = won.reduce((sum, { solverFee }) => sum + BigInt(solverFee), 0n);
      expect(await rusdOf(solver)).toEqual([before[i][0] + paid + fees, before[i][1] - paid]);
    }
  } finally {
    await rival.stop();
  }
  expect((await quote()).json.solver).toBe(market.solver.address);
  await market.solver.stop();
  expect(await quote()).toMatchObject(refusal(503, "no_solver"));
});

test("members sign only what their own nodes show", async () => {
  const user = await newSwapper(stack);
  const [open, filled, cancelled] = [
    await user.request(STINGY),
    await user.request(),
    await user.request(STINGY),
  ];
  await filled.reach("repaid");
  await stack.fuji.passBlocks();

  expect(await askAbout("repay", [filled])).toEqual(SIGNED);
  expect(await askAbout("repay", [open])).toEqual(REFUSED);
  expect(await askAbout("repay", [open], { solver: undefined })).toEqual(REFUSED);
  expect(await askAbout("repay", [filled, open])).toEqual(REFUSED);
  expect(await askAbout("repay", [{ id: toHex(1, { size: 32 }) }])).toEqual(REFUSED);
  expect(await askAbout("repay", [filled], { solver: user.address })).toEqual(REFUSED);
  expect(await askAbout("repay", [filled], { router: newAddress() })).toEqual(REFUSED);
  expect(await askAbout("repay", [filled], { otherChainId: stack.base.network.chainId })).toEqual(REFUSED);
  for (const swap of [open, filled]) {
    expect(await askAbout("close", [swap])).toEqual(REFUSED);
    expect(await askAbout("refund", [swap])).toEqual(REFUSED);
  }

  await market.fuji.pause();
  await cancelled.cancel();
  await expect.poll(() => askAbout("close", [cancelled])).toEqual(SIGNED);
  expect(await askAbout("refund", [cancelled])).toEqual(REFUSED);
  await expect(cancelled.refund()).rejects.toThrow("SwapMayStillBeFilled");
  market.fuji.resume();
  await expect.poll(() => askAbout("refund", [cancelled])).toEqual(SIGNED);
  expect(await askAbout("repay", [cancelled])).toEqual(REFUSED);
});

describe("governance", () => {
  const IMPLEMENTATION_SLOT = "0x360894a13ba1a3210667c828492db98dca3e2076cc3735a920a3ca505d382bbc";
  const SWAP_VALIDATOR = "change-swap-request-bls-validator";
  const UPGRADE_VALIDATOR = "change-contract-upgrade-bls-validator";

  async function setUp() {
    const [admin, user] = await Promise.all([stack.signInAsAdmin(), newSwapper(stack)]);
    const { address, user: deployer } = user.router;
    const router = new Contract(address, readArtifact("Router").abi, deployer);
    const scheme = readArtifact("BLSBN254SignatureScheme");
    const keyOf = async (getter) =>
      new Contract(await router.read(getter), scheme.abi, deployer).read("getPublicKeyBytes");
    const propose = (change) =>
      admin.call("POST", "/v1/admin/governance", { network: "base-sepolia", ...change });
    const newest = async () => succeeded(await admin.call("GET", "/v1/admin/governance")).proposals[0];
    return {
      admin,
      user,
      router,
      keys: {
        swap: await keyOf("getSwapRequestBlsValidator"),
        upgrade: await keyOf("getContractUpgradeBlsValidator"),
      },
      propose,
      newest,
      async pass(change) {
        const proposal = succeeded(await propose(change));
        await Promise.all([1, 2, 3].map((member) => approve(member, proposal, "--yes")));
        await expect.poll(newest).toMatchObject({ id: proposal.id, status: "passed" });
      },
      async deployValidator(key, application) {
        const { x, y } = g2ToStruct(g2FromHex(key));
        return (await deployer.deploy(scheme, x, y, application)).address;
      },
    };
  }

  function approve(member, { message }, ...flags) {
    const folder = join(stack.instance.dataDir, `committee/member-${member}`);
    return meterlock(["committee", "approve", folder, message, ...flags], stack.instance.env).exited;
  }

  /** A contract that answers every call with the same `bytes`. */
  async function deployParrot(bytes) {
    const [address, answer] = [newAddress(), encodeAbiParameters([{ type: "bytes" }], [bytes])];
    const code = concat(["0x61", toHex(size(answer), { size: 2 }), "0x80600c6000396000f3", answer]);
    await stack.base.rpc("anvil_setCode", address, code);
    return address;
  }

  test("a validator that would brick the router is refused, and a sound one takes over", async () => {
    const { admin, user, router, keys, propose, pass, deployValidator } = await setUp();
    const tagOf = ({ network }) =>
      stringToHex(`swap-v1-BN254G1_XMD:KECCAK-256_SVDW_RO_${toHex(network.chainId, { size: 32 })}_`);
    const [foreignKey, knownKey] = [g2ToHex(publicKeyOf(12_345n)), g2ToHex(publicKeyOf(1n))];
    const sound = await deployValidator(keys.swap, "swap-v1");
    const foreign = await deployValidator(foreignKey, "swap-v1");

    for (const [action, validator, cause, publicKey] of [
      [SWAP_VALIDATOR, newAddress(), /no contract/],
      [SWAP_VALIDATOR, stack.base.usdc, /does not answer DST/],
      [UPGRADE_VALIDATOR, sound, /upgrade-v1/],
      [SWAP_VALIDATOR, await deployParrot(tagOf(stack.fuji)), /swap-v1.*14a34_/],
      [SWAP_VALIDATOR, await deployParrot(tagOf(stack.base)), /not a BN254 public key/],
      [SWAP_VALIDATOR, await deployValidator(keys.upgrade, "swap-v1"), /not the committee's swap key/],
      [SWAP_VALIDATOR, foreign, /not the committee's swap key/],
      [SWAP_VALIDATOR, foreign, /not the publicKey given/, keys.swap],
      [SWAP_VALIDATOR, await deployValidator(knownKey, "swap-v1"), /anyone can make/, knownKey],
    ]) {
      expect(await propose({ action, validator, publicKey })).toMatchObject(
        refusal(400, "invalid_request", cause),
      );
    }

    const handOver = succeeded(
      await propose({ action: SWAP_VALIDATOR, validator: foreign, publicKey: foreignKey }),
    );
    succeeded(await admin.call("DELETE", `/v1/admin/governance/${handOver.id}`));
    await pass({ action: SWAP_VALIDATOR, validator: sound });
    expect(await router.read("getSwapRequestBlsValidator")).toBe(sound);
    await (await user.request()).reach("repaid");
  });

  test("an upgrade to a contract that is not a router's implementation is refused", async () => {
    const { router, propose } = await setUp();
    const sender = await deployImplementation("RandomnessSender", router.user, router.user);
    for (const implementation of [sender.address, stack.base.usdc, router.address]) {
      expect(await propose({ action: "schedule", implementation })).toMatchObject(
        refusal(400, "invalid_request", /not a router's implementation/),
      );
    }
  });

  test("an upgrade needs three approvals and its delay, and keeps open swaps", async () => {
    const { user, router, propose, newest } = await setUp();
    const changes = await watchBalances(user);
    const [toFill, toRefund] = [await user.request(STINGY), await user.request(STINGY)];
    const next = await router.user.deploy(readArtifact("Router"), await router.read("SWAP_BOOK"));
    const inUse = async () =>
      getAddress(
        slice(
          await stack.base.client.getStorageAt({ address: router.address, slot: IMPLEMENTATION_SLOT }),
          12,
        ),
      );

    const proposal = succeeded(await propose({ action: "schedule", implementation: next.address }));
    const shares = () =>
      askMembers({ purpose: "upgrade", chainId: stack.base.network.chainId, message: proposal.message });
    expect(await shares()).toEqual(REFUSED);
    expect(
      await Promise.all([approve(1, proposal, "--yes"), approve(2, proposal, "--yes"), approve(3, proposal)]),
    ).toEqual([0, 0, 1]);
    expect(await shares()).toEqual([200, 200, 425, 425, 425]);
    await stack.base.passBlocks(12n);
    expect(await newest()).toMatchObject({ status: "pending", approvedBy: { length: 2 } });
    expect(await router.read("scheduledTimestampForUpgrade")).toBe(0n);

    await approve(5, proposal, "--yes");
    await expect.poll(newest).toMatchObject({ id: proposal.id, status: "passed" });
    await toRefund.cancel();
    await expect(router.send("executeUpgrade")).rejects.toThrow("UpgradeTooEarly");
    expect(await inUse()).not.toBe(next.address);

    await stack.base.rpc("evm_increaseTime", 3 * 86_400 + 60);
    await expect.poll(inUse).toBe(next.address);
    await toFill.raiseFee(rusd("1"));
    await Promise.all([toFill.reach("repaid"), toRefund.reach("refundable")]);
    await toRefund.refund();
    expect(await changes()).toEqual(ONE_SWAP);
  });

  test("a scheduled upgrade can be called off", async () => {
    const { router, propose, pass } = await setUp();
    const next = await router.user.deploy(readArtifact("Router"), await router.read("SWAP_BOOK"));

    await pass({ action: "schedule", implementation: next.address });
    await pass({ action: "cancel" });

    await expect(router.send("executeUpgrade")).rejects.toThrow("NoUpgradePending");
    expect(await propose({ action: "cancel" })).toMatchObject(refusal(400, "invalid_request", /no upgrade/));
  });
});

test("the audit passes", () => stack.expectAuditToPass());

test("the audit names each swap violation once it is planted", async () => {
  const ended = async (state) =>
    (await stack.sql("select request_id from swaps where state = $1 order by id", state)).map(
      (row) => row.request_id,
    );
  const [[repaid], [refunded]] = [await ended("repaid"), await ended("refunded")];
  const user = await newSwapper(stack);
  const [unfilled, unclosed] = [await user.request(STINGY), await user.request(STINGY)];
  await unclosed.reach("requested");
  await market.solver.stop();

  const rename = "update swap_steps set kind = $3 where request_id = $1 and kind = $2";
  await stack.sql(rename, repaid, "filled", "closed");
  await stack.sql(rename, refunded, "closed", "filled");
  await stack.sql("update swaps set state = 'repaid' where request_id = $1", unfilled.id);
  await stack.sql("update swaps set state = 'refunded' where request_id = $1", unclosed.id);
  await stack.base.rpc("anvil_setBalance", user.router.address, toHex(rusd("1")));
  await stack.base.rpc("eth_sendUnsignedTransaction", {
    from: user.router.address,
    to: tokenOf(stack.base, "RUSD").address,
    data: encodeFunctionData({ abi: erc20Abi, functionName: "transfer", args: [newAddress(), 1n] }),
  });
  await stack.base.passBlocks(2n);

  const { ok, output } = await stack.instance.audit();
  expect(ok).toBe(false);
  expect(output).toMatch(/router on eip155:84532 holds \d+ of RUSD and owes \d+/);
  expect(output).toContain(`${repaid} is repaid, though its destination closed it`);
  expect(output).toContain(`${refunded} is refunded, though its destination filled it`);
  expect(output).toContain(`${unfilled.id} is repaid, but its destination has not filled it`);
  expect(output).toContain(`${unclosed.id} is refunded, but its destination has not closed it`);
});
