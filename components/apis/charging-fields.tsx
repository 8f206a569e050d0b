import type { ReactNode } from "react";
import { MoneyField } from "@/components/ui/money-field";
import { SelectField } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import type { Binding } from "@/components/ui/use-form";
import { UNIT_SECONDS, type TimeUnit } from "./charging";
import type { ChargingDraft } from "./charging-draft";

const UNITS = (Object.keys(UNIT_SECONDS) as TimeUnit[]).map((value) => ({ value, label: `${value}s` }));

const TRANSFERS = [
  { value: "eip3009", label: "The token itself" },
  { value: "permit2", label: "Permit2" },
] as const;

type ChargingFieldsProps = {
  value: ChargingDraft;
  onChange: (value: ChargingDraft) => void;
  /** Takes a field's path within its route. */
  errorAt: (path: string) => string | undefined;
};

/** What a route needs besides its price when it charges by use or by subscription. */
export function ChargingFields({ value, onChange, errorAt }: ChargingFieldsProps): ReactNode {
  function bind<Name extends keyof ChargingDraft>(
    name: Name,
    path: string = name,
  ): Binding<ChargingDraft[Name]> {
    return {
      value: value[name],
      onChange: (next) => onChange({ ...value, [name]: next }),
      error: errorAt(path),
    };
  }

  if (value.way === "upto")
    return (
      <Panel
        note={
          <>
            The price is the most that a call can cost. Your origin reports its units in{" "}
            <code>X-Meterlock-Usage</code> or as a model’s token counts, or an amount in{" "}
            <code>Settlement-Overrides</code>.
          </>
        }
      >
        <MoneyField label="Per unit" placeholder="Optional" {...bind("usdPerUnit")} />
        <MoneyField label="Per output unit" placeholder="The same" {...bind("usdPerOutputUnit")} />
      </Panel>
    );
  if (value.way !== "subscription") return null;
  const problem = errorAt("subscription");
  return (
    <Panel note="The price buys a time, a number of calls, or whichever ends first. One payment opens every route of a plan.">
      <TextField label="Lasts" placeholder="No limit" {...bind("length", "subscription.seconds")} />
      <SelectField label="Unit of time" options={UNITS} {...bind("unit")} />
      <TextField label="Calls" placeholder="No limit" {...bind("calls", "subscription.calls")} />
      <TextField
        label="Plan"
        placeholder="Optional"
        {...bind("plan")}
        error={errorAt("subscription.plan") ?? problem}
      />
      <SelectField
        label="Paid through"
        options={TRANSFERS}
        className="max-md:col-span-2"
        {...bind("transfer")}
      />
    </Panel>
  );
}

function Panel({ note, children }: { note: ReactNode; children: ReactNode }): ReactNode {
  return (
    // Labels of its own on every row, as no column heads them.
    <div className="order-2 col-span-full grid grid-cols-2 gap-2.5 rounded-lg border bg-canvas p-3 md:grid-cols-5 xl:mb-2 [&_label]:not-sr-only!">
      {children}
      <p className="col-span-full text-xs text-muted">{note}</p>
    </div>
  );
}
