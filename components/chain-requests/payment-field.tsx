import type { ReactNode } from "react";
import type { Config } from "wagmi";
import { useSession } from "@/components/api/use-session";
import { useSubscriptions } from "@/components/subscriptions/read-subscriptions";
import { SelectField } from "@/components/ui/select-field";
import type { Binding } from "@/components/ui/use-form";
import { coins } from "@/components/wallet/coins";
import type { CallDraft, Contract } from "@/components/wallet/contract-call";
import { quoteRequest } from "./quote-request";

/** The subscription id with which the senders take the transaction's own value. */
export const PAY_DIRECTLY = "0";

/** Chooses between the wallet and the subscriptions that list the account as a consumer. */
export function PaymentField({ sender, ...binding }: Binding<string> & { sender: Contract }): ReactNode {
  const { address } = useSession();
  const query = useSubscriptions(sender);
  const usable = (query.data ?? []).filter(({ consumers }) => consumers.includes(address));
  const none = query.isSuccess && usable.length === 0;
  return (
    <SelectField
      {...binding}
      label="Pay from"
      hint={none ? "A subscription shows here once you are one of its consumers." : query.error?.message}
      options={[
        { value: PAY_DIRECTLY, label: "My wallet" },
        ...usable.map(({ id, balance }) => ({
          value: String(id),
          label: `Subscription ${id} (${coins(balance, sender.network)})`,
        })),
      ]}
    />
  );
}

/** The value and the review's line for a request that has no callback. */
export async function quotePayment(
  config: Config,
  sender: Contract,
  subId: string,
): Promise<Pick<CallDraft, "value" | "facts">> {
  const price = await quoteRequest(config, sender, 0);
  const limit = coins(price, sender.network);
  return subId === PAY_DIRECTLY
    ? { value: price, facts: { Fee: `Up to ${limit}. You can claim what is not used.` } }
    : { facts: { Fee: `Up to ${limit}, from subscription ${subId}` } };
}
