import type { Token } from "@/lib/core/config/config";
import type { Core } from "@/lib/core/core";
import { invalidRequest } from "@/lib/core/http/errors";
import type { Rail } from "@/lib/core/rails/rail";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { requireGas } from "./guard-relayer";

type Receiver = { rail: Rail; token: Token; address: string; sponsor: string; walletSecret?: string };

/** Makes an address able to receive a token, within its sponsor's gas budget, or refuses the field that gave it. */
export async function openAccountFor(
  core: Core,
  field: string,
  { rail, token, address, sponsor, walletSecret }: Receiver,
): Promise<void> {
  try {
    await rail.openAccount?.(token, address, {
      sponsor,
      walletSecret,
      beforePaying: () => requireGas(core, rail, sponsor),
    });
  } catch (error) {
    throw error instanceof PaymentRefusedError
      ? invalidRequest({ path: field, message: error.message })
      : error;
  }
}
