import { useState, type ReactNode } from "react";
import { request } from "@/components/api/request";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { SwitchField } from "@/components/ui/switch-field";
import { TextField } from "@/components/ui/text-field";
import { toast } from "@/components/ui/toast";
import { useForm } from "@/components/ui/use-form";
import type { LimitsView } from "@/lib/features/metered/views";
import { BudgetFields } from "./budget-fields";
import { changedLimits, checkLimits, limitsDraft } from "./limits-draft";

type LimitsDialogProps = {
  name: string;
  limits: LimitsView;
  /** The route that takes the PATCH. */
  path: string;
  onClose: () => void;
};

export function LimitsDialog({ name, limits, path, onClose }: LimitsDialogProps): ReactNode {
  const [before] = useState(() => limitsDraft(limits));
  const form = useForm({
    initial: before,
    check: (draft) => checkLimits(draft, before),
    send: (draft) => request("PATCH", path, changedLimits(draft, before)),
    onSuccess() {
      toast("Limits saved");
      onClose();
    },
  });
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const hostError = Object.entries(form.errors).find(([field]) => field.startsWith("allowedHosts"))?.[1];
  return (
    <Dialog
      title={`Limits for “${name}”`}
      description="They apply from the next request on."
      onClose={onClose}
    >
      <Form form={form} submitLabel="Save limits" actions={<Button onClick={onClose}>Cancel</Button>}>
        <BudgetFields form={form} />
        <TextField
          type="datetime-local"
          label="Expires"
          hint={`In your time zone, ${zone}. Empty never expires.`}
          {...form.field("expiresAt")}
        />
        <SwitchField
          label="Only call listed hosts"
          hint="Any other host is refused."
          {...form.field("restrictHosts")}
        />
        {form.values.restrictHosts && (
          <TextField
            code
            rows={3}
            label="Allowed hosts"
            placeholder={"api.example.com\n*.example.org"}
            hint="One a line. An empty list allows none."
            {...form.field("allowedHosts")}
            error={hostError}
          />
        )}
        <SwitchField label="Paused" hint="Refuses every call until you resume." {...form.field("paused")} />
      </Form>
    </Dialog>
  );
}
