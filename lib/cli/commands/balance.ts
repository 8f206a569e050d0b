import { type Command, parse } from "./arguments";
import { holdingsOf, ownersOf } from "./holdings";
import { answer, dollars, table } from "./output";
import { findNetwork, gatewayUrl, readAllNetworks } from "./settings";
import { findSpender, readFunds, SPENDER_FLAGS, SPENDER_HELP } from "./spender";

export const usage: Command["usage"] = `balance [address] [options]

Shows the funds of an address, of the key in METERLOCK_API_KEY or METERLOCK_AGENT_KEY, or of the
wallets in PRIVATE_KEY, METERLOCK_SOLANA_KEY and METERLOCK_STELLAR_KEY, in the gateway's tokens.

${SPENDER_HELP}
  --network <name>        Only this network`;

export async function run(args: string[]): Promise<void> {
  const {
    values,
    positionals: [given],
  } = parse(args, { ...SPENDER_FLAGS, network: { type: "string" } }, 1);
  const named = given ? ownersOf(given) : undefined;
  const spender = given ? undefined : await findSpender(values);
  const all = await readAllNetworks(spender?.gateway ?? gatewayUrl(values));
  const networks = values.network ? [findNetwork(all, values.network)] : all;

  if (!spender) {
    const addresses = named ?? ownersOf();
    const balances = await holdingsOf(networks, addresses);
    const rows = balances.map(({ network, token, balance }) => [network, token, balance]);
    const listed = Object.values(addresses).filter(Boolean);
    return answer(
      values,
      { address: listed[0], addresses, balances },
      [...listed, table([["NETWORK", "TOKEN", "BALANCE"], ...rows])].join("\n"),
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
