import type { ReactNode } from "react";
import { request } from "@/components/api/request";
import { Card } from "@/components/ui/card";
import { CodeLine } from "@/components/ui/code-line";
import { Form } from "@/components/ui/form";
import { SelectField } from "@/components/ui/select-field";
import { SwitchField } from "@/components/ui/switch-field";
import { TextField } from "@/components/ui/text-field";
import { toast } from "@/components/ui/toast";
import { useForm } from "@/components/ui/use-form";
import type { ApiView } from "@/lib/features/paywall/views";
import { DeleteApi } from "./delete-api";
import { checkListing, listingBody, ListingFields } from "./listing-fields";
import { SecretHeaders } from "./secret-headers";
import { apiPath } from "./use-apis";
import { useOtherWallets } from "./use-other-wallets";

const SETTLE_OPTIONS = [
  { value: "after", label: "After the origin answers" },
  { value: "before", label: "Before the origin runs" },
  { value: "before-idempotent", label: "Before, and ask the origin until it answers" },
  { value: "deferred", label: "Later, without waiting for a block" },
] as const;

const SETTLE_HINTS = {
  after: "A call that fails is not charged.",
  before: "For work with side effects. A call that then fails is still charged.",
  "before-idempotent":
    "Survives a crash. Your origin must do its work once for each X-Meterlock-Payment header.",
  deferred: "The fastest. A buyer who moves their funds in time has had the answer free.",
};

export function SettingsTab({ api }: { api: ApiView }): ReactNode {
  const merchantWallets = Object.fromEntries(useOtherWallets(api));
  const form = useForm({
    initial: {
      ...listingBody({ ...api, merchantWallets }),
      settle: api.settle,
      maxExposureUsd: String(api.maxExposureUsd),
      listed: api.listed,
      signOffers: api.signOffers,
      timeoutSeconds: String(api.timeoutSeconds),
    },
    check: (values) => ({
      ...checkListing(values),
      timeoutSeconds: /^\d+$/.test(values.timeoutSeconds.trim())
        ? undefined
        : "Enter a whole number of seconds",
    }),
    send: (values) =>
      request("PATCH", apiPath(api.apiId), {
        ...values,
        ...listingBody(values),
        timeoutSeconds: Number(values.timeoutSeconds),
      }),
    onSuccess: () => toast("Settings saved"),
  });
  return (
    <>
      <Card title="Listing" description="Changes apply to the next request.">
        <Form form={form} submitLabel="Save settings">
          <ListingFields field={form.field} wallets={form.field("merchantWallets")} errors={form.errors} />
          <div className="grid gap-4 md:grid-cols-[2fr_3fr]">
            <TextField
              label="Origin time-out"
              hint="In seconds, from 1 to 240."
              {...form.field("timeoutSeconds")}
            />
            <SelectField<ApiView["settle"]>
              label="Take payment"
              options={SETTLE_OPTIONS}
              hint={SETTLE_HINTS[form.values.settle]}
              {...form.field("settle")}
            />
            {form.values.settle === "deferred" && (
              <TextField
                label="Most that one buyer may owe"
                hint="In dollars. Past it, calls wait for their block."
                {...form.field("maxExposureUsd")}
              />
            )}
          </div>
          <SwitchField
            label="Show in discovery"
            hint="Lets buyers find this API in the catalogue and the facilitator’s public list."
            {...form.field("listed")}
          />
          <SwitchField
            label="Sign offers and receipts"
            hint="Buyers can then prove what you asked and that they paid. The signing key holds no money."
            {...form.field("signOffers")}
          />
          {api.offerSigner && <CodeLine label="Signer’s address, to publish" text={api.offerSigner} />}
        </Form>
      </Card>
      <SecretHeaders api={api} />
      <DeleteApi api={api} />
    </>
  );
}
