import { type Address, encodeFunctionData, parseAbi, parseEther } from "viem";
import { z } from "zod";
import { allTokens, type Token } from "@/lib/core/config/config";
import { type Core, type EvmNetwork, findEvm } from "@/lib/core/core";
import { ApiError, invalidRequest, RETRY_SOON } from "@/lib/core/http/errors";
import { decimalField, inField, networkField } from "@/lib/core/http/fields";
import { requireRail } from "@/lib/core/rails/find-rail";
import { parseRecipient } from "@/lib/protocol/address";
import { formatAmount, parseAmount } from "@/lib/protocol/money";

const MAX_WHOLE_TOKENS = 1_000_000_000n;
const GAS_GRANT = parseEther("0.1");
const mintAbi = parseAbi(["function mint(address to, uint256 amount)"]);

export const faucetSchema = z.object({
  network: networkField,
  address: z.string().max(200),
  amount: decimalField.default("10").describe("Whole tokens"),
  token: z.string().max(20).optional(),
});

export type Drip = { transaction: string; network: string; address: string; token: string; amount: string };

/** Mints test tokens, and sends gas to an address that is short of it. Returns when both have arrived. */
export async function drip(core: Core, input: z.output<typeof faucetSchema>): Promise<Drip> {
  const rail = requireRail(core, input.network);
  const evm = rail.network.local ? findEvm(core, rail) : undefined;
  const give = evm ? mint.bind(null, core, evm) : core.stations.find((one) => one.rail === rail)?.drip;
  if (!give) throw invalidRequest({ path: "network", message: "this network has no faucet" });
  const tokens = allTokens(rail.network);
  const token = tokens.find(({ symbol }) => symbol.toLowerCase() === (input.token ?? symbol).toLowerCase());
  if (!token)
    throw invalidRequest({
      path: "token",
      message: `use ${tokens.map(({ symbol }) => symbol).join(" or ")}`,
    });
  const address = inField("address", () => (evm ? parseRecipient : rail.parseRecipient)(input.address));
  const amount = inField("amount", () => parseAmount(input.amount, token.decimals));
  if (amount === 0n || amount > MAX_WHOLE_TOKENS * 10n ** BigInt(token.decimals)) {
    throw invalidRequest({ path: "amount", message: `must be more than 0 and at most ${MAX_WHOLE_TOKENS}` });
  }

  return {
    transaction: await give(token, address, amount),
    network: rail.network.id,
    address,
    token: token.symbol,
    amount: formatAmount(amount, token.decimals),
  };
}

async function mint(
  core: Core,
  { relayer, chain }: EvmNetwork,
  token: Token,
  to: string,
  amount: bigint,
): Promise<string> {
  const address = to as Address;
  const needsGas = (await chain.client.getBalance({ address })) < GAS_GRANT / 2n;
  const calls = [
    {
      to: token.address as Address,
      data: encodeFunctionData({ abi: mintAbi, args: [address, amount] }),
      gas: 150_000n,
    },
    // A contract may refuse the gas, which is no reason to fail.
    ...(needsGas ? [{ to: address, data: "0x", value: GAS_GRANT, gas: 100_000n } as const] : []),
  ];
  const [minted] = await Promise.all(
    calls.map(async (call) =>
      relayer.outcome(await relayer.enqueue(core.db, call), { timeoutMs: core.config.settleWaitMs }),
    ),
  );
  if (minted?.status !== "done" || !minted.hash) {
    throw new ApiError(
      503,
      "faucet_failed",
      `The tokens have not arrived (${minted?.reason ?? "the chain is slow"}).`,
      RETRY_SOON,
    );
  }
  return minted.hash;
}
