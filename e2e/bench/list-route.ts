import type { ApiView } from "@/lib/features/paywall/views";
import { signIn } from "../harness/account";
import { apiFields } from "../harness/listing";
import { succeeded } from "../harness/send";

/** Lists an origin under a new account, and gives the paywall's prefix for it. */
export async function listRoute(gateway: string, originUrl: string, fields: object): Promise<string> {
  const owner = await signIn(gateway);
  return succeeded(await owner.call<ApiView>("POST", "/v1/apis", apiFields(originUrl, fields))).url;
}
