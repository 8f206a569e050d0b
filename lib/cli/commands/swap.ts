import {
  type Account,
  type Chain,
  type Client,
  createWalletClient,
  defineChain,
  type Hex,
  http,
  type Transport,
} from "viem";
import { step } from "@/lib/cli/bootstrap/progress.mjs";
import type { NetworkView } from "@/lib/features/instance/views";
import { parseAddress, parseRecipient } from "@/lib/protocol/address";
import { parseAmount } from "@/lib/protocol/money";
import {
  cancelSwap,
  getSwap,
  quoteSwap,
  refundSwap,
  requestSwap,
  type SwapView,
  waitForSwap,
} from "@/lib/sdk/swaps";
import { type Command, parse, readTimeoutMs, required } from "./arguments";
import { EXIT, Failure, usageError } from "./failure";
import { answer, note, table } from "./output";
import { findNetwork, gatewayUrl, readNetworks, requireAccount, requireRpcUrl } from "./settings";
import { checkTerms, describeTerms, findAsset } from "./swap-terms";

export const usage: Command["usage"] = `swap <amount> <token[@network]> <token[@network]> [options]
       meterlock swap status|cancel <request id>

Swaps from the wallet in PRIVATE_KEY, which needs gas, and waits for the fill:
meterlock swap 10 RUSD@base-sepolia USDC@avalanche-fuji. "cancel" takes back a swap that nobody filled.

  --quote              Show the terms and send nothing
  --to <address>       Who receives (the wallet)
  --max-fee <percent>  Refuse a swap whose fees are more than this part of the amount (10)
  --min-out <amount>   Refuse one that delivers less
  --timeout <seconds>  How long to wait for the fill or the refund (180)`;

const FLAGS = {
  quote: { type: "boolean" },
  to: { type: "string" },
  "max-fee": { type: "string", default: "10" },
  "min-out": { type: "string", default: "0" },
  timeout: { type: "string", default: "180" },
} as const;

export async function run(args: string[]): Promise<void> {
  const {
    values,
    positionals: [first, second, third],
  } = parse(args, FLAGS, 3);
  const [gateway, timeoutMs] = [gatewayUrl(values), readTimeoutMs(values.timeout)];
  if (first === "status" || first === "cancel") {
    const found = await getSwap(gateway, required(second, "the swap's request id") as Hex);
    const swap = first === "cancel" ? await takeBack(gateway, found, timeoutMs) : found;
    return answer(values, swap, describe(swap));
  }

  if (!first || !second || !third)
    throw usageError("Give an amount, the token to pay with and the token to receive.");
  const recipient = values.to ? parseRecipient(values.to) : undefined;
  const networks = await readNetworks(gateway);
  const from = findAsset(networks, second);
  const to = findAsset(networks, third, from.network.id);
  const amount = parseAmount(first, from.token.decimals);
  const quote = await quoteSwap(gateway, {
    fromNetwork: from.network.id,
    tokenIn: from.token.address,
    toNetwork: to.network.id,
    tokenOut: to.token.address,
    amount,
  });
  const terms = { from, to, amount, quote };
  if (values.quote) return answer(values, quote, describeTerms(terms));

  note(describeTerms(terms));
  checkTerms(terms, { maxFeePercent: values["max-fee"], minOut: values["min-out"] });
  const { requestId } = await requestSwap(walletOn(from.network), quote, {
    recipient,
    onSent: (kind, transaction) =>
      note(`… Sent the ${kind === "approve" ? "approval" : "request"}, ${transaction}`),
  });
  const swap = await wait("Wait for a solver", gateway, requestId, timeoutMs);
  answer(values, swap, describe(swap));
  if (!isFilled(swap)) process.exitCode = EXIT.failed;
}

function isFilled({ status }: SwapView): boolean {
  return status === "filled" || status === "repaid";
}

function walletOn(network: NetworkView): Client<Transport, Chain, Account> {
  const chain = defineChain({
    id: network.chainId,
    name: network.label,
    nativeCurrency: { name: "Gas", symbol: "ETH", decimals: 18 },
    rpcUrls: { default: { http: [requireRpcUrl(network)] } },
  });
  return createWalletClient({ account: requireAccount(), chain, transport: http(), pollingInterval: 500 });
}

async function wait(label: string, gateway: string, requestId: Hex, timeoutMs: number): Promise<SwapView> {
  try {
    return await step(`${label}: ${requestId}`, () =>
      waitForSwap(gateway, requestId, { signal: AbortSignal.timeout(timeoutMs) }),
    );
  } catch {
    const next = `"meterlock swap status ${requestId}" follows it, and "cancel" in place of "status" takes it back.`;
    throw new Failure(
      "swap_pending",
      `The swap has not ended, and its tokens are in escrow. ${next}`,
      EXIT.undecided,
    );
  }
}

/** Goes on from wherever the swap stands, so it is safe to run again. */
async function takeBack(gateway: string, swap: SwapView, timeoutMs: number): Promise<SwapView> {
  if (swap.status === "refunded") return swap;
  const network = findNetwork(await readNetworks(gateway), swap.fromNetwork);
  const wallet = walletOn(network);
  if (wallet.account.address !== swap.sender)
    throw usageError(`Only its sender, ${swap.sender}, can cancel this swap.`);
  const id = { router: parseAddress(network.contracts.router ?? ""), requestId: swap.requestId };

  if (swap.status === "requested") await step("Ask for it back", () => cancelSwap(wallet, id));
  const ended = await wait("Wait for the proof that nobody filled it", gateway, id.requestId, timeoutMs);
  if (isFilled(ended))
    throw new Failure("already_filled", "The swap has been filled, so there is nothing to take back.");
  if (Date.parse(ended.refundableAt ?? "") > Date.now())
    throw new Failure(
      "too_early",
      `The router refunds it from ${ended.refundableAt}. Run this again then.`,
      EXIT.tooEarly,
    );
  if (ended.status !== "refunded") await step("Take the refund", () => refundSwap(wallet, id));
  return { ...(await getSwap(gateway, id.requestId)), status: "refunded" };
}

function describe({ requestId, status, steps }: SwapView): string {
  return `${requestId} ${status}\n${table(steps.map(({ kind, network, transaction }) => ["", kind, network, transaction]))}`;
}
