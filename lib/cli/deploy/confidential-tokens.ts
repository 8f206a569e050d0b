import type { Address } from "viem";
import { goingFees } from "@/lib/core/chain/family";
import { ConfigError } from "@/lib/core/config/config-error";
import { CALLBACK_GAS } from "@/lib/core/rails/evm/confidential/verify-confidential";
import { g2FromHex, g2ToStruct } from "@/lib/protocol/bls/evm";
import { CALLBACK_APPLICATION } from "@/lib/protocol/confidential/batch";
import { create } from "./send-step";
import { report, shortKey, type Site } from "./site";

/** It is also the EIP-712 name, which the contract keeps in one word. */
const MAX_NAME_BYTES = 31;

export type MintableFlags = { name?: string; symbol?: string; decimals?: string };
export type Mintable = { name: string; symbol: string; decimals: number };

type Governance = { owner: Address; keys: { callback: string; confidential: string } };

export function readMintable({ name = "", symbol = "", decimals = "18" }: MintableFlags): Mintable {
  if (!name.trim() || Buffer.byteLength(name) > MAX_NAME_BYTES || /\p{C}/u.test(name))
    throw new ConfigError(`A mintable token needs --name, of 1 to ${MAX_NAME_BYTES} bytes.`);
  if (!/^[!-~]{1,11}$/.test(symbol))
    throw new ConfigError("A mintable token needs --symbol, of 1 to 11 characters without spaces.");
  if (!/^(1[0-8]|\d)$/.test(decimals)) throw new ConfigError("--decimals takes a whole number from 0 to 18.");
  return { name, symbol, decimals: Number(decimals) };
}

/** Wraps the network's first token. */
export async function createWrapper(site: Site, governance: Governance): Promise<Address> {
  const [{ address: underlying, symbol: plain, decimals }] = site.network.tokens;
  const [name, symbol] = [`Confidential ${plain}`, `c${plain}`];
  if (Buffer.byteLength(name) > MAX_NAME_BYTES)
    throw new ConfigError(
      `"${name}" is longer than ${MAX_NAME_BYTES} bytes. Give that token a shorter symbol.`,
    );
  const address = await createToken(site, governance, "ConfidentialWrapper", { name, symbol }, underlying);
  site.confidentialToken = { symbol, address, decimals, domain: { name, version: "1" } };
  const entry = `"confidentialToken": ${JSON.stringify(site.confidentialToken)}`;
  report(site, `sellers can be paid in ${symbol} once the network has this, which --write adds: ${entry}`);
  return address;
}

export function createMintable(
  site: Site,
  governance: Governance,
  { decimals, ...names }: Mintable,
): Promise<Address> {
  return createToken(site, governance, "MintableConfidentialToken", names, decimals);
}

/** A network's tokens share one validator and one AccessManager, of which the owner is the only admin. */
async function createToken(
  site: Site,
  { owner, keys }: Governance,
  contract: string,
  { name, symbol }: Omit<Mintable, "decimals">,
  last: Address | number,
): Promise<Address> {
  const { x, y } = g2ToStruct(g2FromHex(keys.callback));
  const authority = (site.contracts.tokenAccessManager ??= await create(
    site,
    `TokenAccessManager for ${owner}`,
    "TokenAccessManager",
    owner,
  ));
  const validator = await create(
    site,
    `callback validator for ${shortKey(keys.callback)}`,
    "BLSBN254SignatureScheme",
    x,
    y,
    CALLBACK_APPLICATION,
  );
  const callbackFee = CALLBACK_GAS * (await goingFees(site)).maxFeePerGas;
  return create(
    site,
    `${contract} ${symbol} (${name}, ${last}) for ${authority}, ${validator} and ${shortKey(keys.confidential)}`,
    contract,
    {
      name,
      symbol,
      authority,
      validator,
      committeeKey: keys.confidential,
      callbackFee,
      operator: site.relayer,
    },
    last,
  );
}
