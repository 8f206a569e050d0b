import type { ReactNode } from "react";
import { Form } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { SelectField } from "@/components/ui/select-field";
import { SwitchField } from "@/components/ui/switch-field";
import { TextField } from "@/components/ui/text-field";
import { toast } from "@/components/ui/toast";
import { counted } from "@/components/ui/typed-count";
import { useForm, type Binding, type FormState } from "@/components/ui/use-form";
import type { FreeTierView } from "@/lib/features/free-tier/views";
import { ipLimitFor, type ResetPeriod } from "@/lib/protocol/gate/free-tier";
import { checkTier, pathsOf, tierBody, tierDraft, type TierBody, type TierDraft } from "./tier-draft";

const PERIODS = [
  { value: "daily", label: "Every day" },
  { value: "monthly", label: "Every month" },
  { value: "none", label: "Never" },
] as const;

type TierFormProps = {
  /** Absent for a hosted API that has none yet. */
  tier?: FreeTierView;
  submitLabel: string;
  done: string;
  onSave: (body: TierBody) => Promise<unknown>;
};

export function TierForm({ tier, submitLabel, done, onSave }: TierFormProps): ReactNode {
  const form: FormState<TierDraft> = useForm({
    initial: tierDraft(tier),
    check: (draft) => checkTier(draft, tier),
    send: (draft) => onSave(tierBody(draft, tier)),
    onSuccess() {
      form.change({ jwtKey: "" });
      toast(done);
    },
  });
  // Through an API's own route, the server names the fields under `freeTier`.
  const errorAt = (path: string): string | undefined => form.errors[path] ?? form.errors[`freeTier.${path}`];
  const bind = <Name extends keyof TierDraft>(name: Name): Binding<TierDraft[Name]> => ({
    ...form.field(name),
    error: errorAt(name),
  });
  const pathErrors = pathsOf(form.values).flatMap((path, index) => {
    const error = errorAt(`paths.${index}`);
    return error ? `${path}: ${error}` : [];
  });
  const hosted = tier?.apiId !== null;

  return (
    <Form form={form} submitLabel={submitLabel}>
      <div className="grid gap-4 sm:grid-cols-2 xl:grid-cols-4">
        <TextField label="Free calls per buyer" {...bind("perBuyerLimit")} />
        <SelectField<ResetPeriod>
          label="Counts reset"
          hint="By UTC."
          options={PERIODS}
          {...bind("resetPeriod")}
        />
        <TextField
          label="Cap for all buyers"
          placeholder="None"
          hint="Together, in a period."
          {...bind("globalCap")}
        />
        <TextField
          label="Cap per IP address"
          placeholder="Automatic"
          hint="If set, for verified buyers too."
          {...bind("perIpLimit")}
        />
      </div>
      <TextField
        code
        rows={2}
        label="Free paths"
        placeholder={tier?.paths?.length === 0 ? "None" : "Every path"}
        hint="One a line, such as /search, /users/:id or /docs/*."
        {...bind("paths")}
        error={pathErrors[0] ?? errorAt("paths")}
      />
      {hosted && (
        <>
          <SwitchField
            label="Verify buyers’ JWTs"
            hint="A bearer token names a buyer only if your key verifies it."
            {...bind("verifyJwt")}
          />
          {form.values.verifyJwt && (
            <TextField
              code
              rows={3}
              label="JWT key"
              placeholder={tier?.hasJwtKey ? "A key is saved. Paste another to replace it." : undefined}
              hint="A PEM public key, a JWK, a JWK set or a shared secret. It is stored encrypted and never shown again."
              {...bind("jwtKey")}
            />
          )}
          <SwitchField
            label="Ask wallets for a signature"
            hint="A wallet counts as a buyer only once it has signed in. New wallets cost nothing to make."
            {...bind("walletSignature")}
          />
        </>
      )}
      <WhoIsCounted draft={form.values} hosted={hosted} />
    </Form>
  );
}

function WhoIsCounted({ draft, hosted }: { draft: TierDraft; hosted: boolean }): ReactNode {
  const limit = ipLimitFor(tierBody(draft), { claimed: true });
  const cap = limit !== null && Number.isSafeInteger(limit) ? ` at ${counted(limit, "free call")}` : "";
  const unverified = [!draft.verifyJwt && "a JWT", !draft.walletSignature && "a wallet address"].filter(
    Boolean,
  );
  return (
    <Notice tone={hosted && unverified.length > 0 ? "warning" : "neutral"}>
      A buyer is a JWT’s subject, else a wallet, else an IP address.{" "}
      {!hosted &&
        `Your server decides which it verifies. Those that it does not can be made up, and are capped per IP address${cap}.`}
      {hosted &&
        unverified.length > 0 &&
        `Unverified buyers can be made up by anyone, with ${unverified.join(" or ")}, so they are capped per IP address${cap}.`}
      {hosted &&
        unverified.length === 0 &&
        "A caller who proves neither of the first two is counted by IP address."}
    </Notice>
  );
}
