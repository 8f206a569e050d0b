import { type Address, createClient, erc20Abi, http } from "viem";
import { readContract } from "viem/actions";
import type { NetworkView } from "@/lib/features/instance/views";
import { parseAddress } from "@/lib/protocol/address";
import { formatAmount } from "@/lib/protocol/money";
import { type Command, parse } from "./arguments";
import { answer, dollars, table } from "./output";
import { findNetwork, gatewayUrl, readAllNetworks, requireAccount, requireRpcUrl } from "./settings";
import { findSpender, readFunds, SPENDER_FLAGS, SPENDER_HELP } from "./spender";

type Holding = { network: string; token: string; amount: string; balance: string };

export const usage: Command["usage"] = `balance [address] [options]

Shows the funds of an address, of the key in METERLOCK_API_KEY or METERLOCK_AGENT_KEY, or of the
wallet in PRIVATE_KEY, in the gateway's tokens.

${SPENDER_HELP}
  --network <name>        Only this network`;

export async function run(args: string[]): Promise<void> {
  const {
    values,
    positionals: [given],
  } = parse(args, { ...SPENDER_FLAGS, network: { type: "string" } }, 1);
  const owner = given ? parseAddress(given) : undefined;
  const spender = given ? undefined : await findSpender(values);
  const all = await readAllNetworks(spender?.gateway ?? gatewayUrl(values));
  const networks = values.network ? [findNetwork(all, values.network)] : all;

  if (!spender) {
    const address = owner ?? requireAccount().address;
    const evm = networks.filter((network): network is NetworkView => "chainId" in network);
    const balances = (await Promise.all(evm.map((network) => holdingsOn(network, address)))).flat();
    const rows = balances.map(({ network, token, balance }) => [network, token, balance]);
    return answer(
      values,
      { address, balances },
      `${address}\n${table([["NETWORK", "TOKEN", "BALANCE"], ...rows])}`,
    );
  }
  const view = await readFunds(spender);
  const shown = Object.entries(view.balances).filter(([name]) =>
    networks.some((network) => network.name === name),
  );
  const rows = shown.flatMap(([network, { tokens }]) =>
    Object.entries(tokens).map(([token, { balance, held }]) => [
      network,
      token,
      dollars(balance),
      dollars(held),
    ]),
  );
  answer(
    values,
    { ...view, balances: Object.fromEntries(shown) },
    `${table([["NETWORK", "TOKEN", "BALANCE", "HELD"], ...rows])}\nLeft to spend: ${dollars(view.remainingUsd)}`,
  );
}

function holdingsOn(network: NetworkView, owner: Address): Promise<Holding[]> {
  const client = createClient({ transport: http(requireRpcUrl(network)) });
  return Promise.all(
    [...network.tokens, ...network.floatingTokens].map(async ({ address, symbol, decimals }) => {
      const amount = await readContract(client, {
        address,
        abi: erc20Abi,
        functionName: "balanceOf",
        args: [owner],
      });
      return {
        network: network.name,
        token: symbol,
        amount: String(amount),
        balance: formatAmount(amount, decimals),
      };
    }),
  );
}
