import { dollarTokens, type Token } from "@/lib/core/config/config";
import type { Core } from "@/lib/core/core";
import { invalidRequest } from "@/lib/core/http/errors";
import { inField } from "@/lib/core/http/fields";
import { requireRail } from "@/lib/core/rails/find-rail";
import type { Rail } from "@/lib/core/rails/rail";
import { openAccountFor } from "@/lib/features/facilitator/open-account";
import { findNamedToken, isNamed } from "@/lib/features/swaps/asset";
import { formatUsd, fromUsd } from "@/lib/protocol/money";
import { embargoTime } from "./embargo";
import { tokenOf } from "./find-api";
import type { Api } from "./tables";

type Payable = Pick<Api, "network" | "merchantWallet" | "merchantWallets" | "token">;

type Asked = Pick<Api, "network" | "merchantWallet" | "endpoints"> & {
  token?: string | null;
  merchantWallets?: Record<string, string> | null;
};

/** The wallet must be one of this network, and every price one that its token can express. */
export function checkPayable(core: Core, api: Asked): Payable {
  const rail = requireRail(core, api.network);
  const payable = dollarTokens(rail.network).filter((candidate) => rail.offerExtra(candidate));
  const token = api.token ? findChosen(rail, api.token) : rail.network.tokens[0];
  if (!token || !payable.includes(token)) {
    throw invalidRequest({
      path: "token",
      message: `on ${rail.network.name}, use ${payable.map(({ symbol }) => symbol).join(" or ")}`,
    });
  }
  const embargoed = api.endpoints.findIndex(embargoTime);
  if (embargoed >= 0 && !(core.committee && rail.network.contracts.blocklockSender)) {
    throw invalidRequest({
      path: `endpoints.${embargoed}.embargoUntil`,
      message: `this instance has no timelock on ${rail.network.name}`,
    });
  }
  for (const [i, { price, permit2, upto }] of api.endpoints.entries()) {
    if (permit2 && !rail.permit2Extra(token, upto ? "upto" : "exact")) {
      throw invalidRequest({
        path: `endpoints.${i}.${upto ? "scheme" : "assetTransferMethod"}`,
        message: token.confidential
          ? `${token.symbol} is confidential, and pays only "exact", by EIP-3009`
          : `this instance has no Permit2 proxy for it on ${rail.network.name}`,
      });
    }
    const { minPayment } = core.config.guards;
    if (price > 0n && price < minPayment) {
      throw invalidRequest({
        path: `endpoints.${i}.usdPrice`,
        message: `this instance settles payments of ${formatUsd(minPayment)} or more`,
      });
    }
    inField(`endpoints.${i}.usdPrice`, () => fromUsd(price, token.decimals));
  }
  return {
    network: rail.network.id,
    token: api.token ? token.address : null,
    merchantWallet: inField("merchantWallet", () => rail.parseRecipient(api.merchantWallet)),
    merchantWallets: checkOtherWallets(core, api, rail),
  };
}

function findChosen(rail: Rail, name: string): Token | undefined {
  const { confidentialToken } = rail.network;
  return confidentialToken && isNamed(confidentialToken, name)
    ? confidentialToken
    : findNamedToken(rail, name);
}

function checkOtherWallets(
  core: Core,
  { merchantWallets, endpoints }: Asked,
  main: Rail,
): Record<string, string> {
  const checked: Record<string, string> = {};
  for (const [network, address] of Object.entries(merchantWallets ?? {})) {
    const path = `merchantWallets.${network}`;
    const rail = requireRail(core, network, path);
    const { id, name, tokens } = rail.network;
    if (rail === main || checked[id])
      throw invalidRequest({ path, message: `${name} has an address already` });
    checked[id] = inField(path, () => rail.parseRecipient(address));
    for (const [i, { price }] of endpoints.entries())
      inField(`endpoints.${i}.usdPrice`, () => fromUsd(price, tokens[0].decimals));
  }
  return checked;
}

/** Where an address needs an account for a token, no buyer could pay a seller who lacks one. */
export async function openSellersAccounts(core: Core, sponsor: string, payable: Payable): Promise<void> {
  const open = (field: string, network: string, address: string, token: string | null): Promise<void> => {
    const rail = requireRail(core, network);
    const paidIn = tokenOf(core, { network, token }) ?? rail.network.tokens[0];
    return openAccountFor(core, field, { rail, token: paidIn, address, sponsor });
  };
  await Promise.all([
    open("merchantWallet", payable.network, payable.merchantWallet, payable.token),
    ...Object.entries(payable.merchantWallets).map(([network, address]) =>
      open(`merchantWallets.${network}`, network, address, null),
    ),
  ]);
}
