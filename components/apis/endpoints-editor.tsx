import { Hourglass, Plus, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import { Button, IconButton } from "@/components/ui/button";
import { MoneyField } from "@/components/ui/money-field";
import { SelectField } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import type { FieldErrors } from "@/components/ui/use-form";
import { WAYS, type Way } from "./charging";
import { ChargingFields } from "./charging-fields";
import { EmbargoField } from "./embargo-field";
import { endpointDraft, type EndpointDraft } from "./endpoint-draft";

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS", "ANY"].map((value) => ({
  value,
  label: value,
}));

const WAY_OPTIONS = (Object.keys(WAYS) as Way[]).map((value) => ({ value, label: WAYS[value] }));

const SETTLE_OPTIONS = [
  { value: "", label: "Default" },
  { value: "after", label: "After" },
  { value: "before", label: "Before" },
  { value: "before-idempotent", label: "Before, idempotent" },
  { value: "deferred", label: "Later" },
] as const;

type EndpointsEditorProps = {
  value: EndpointDraft[];
  onChange: (value: EndpointDraft[]) => void;
  errors: FieldErrors;
};

export function EndpointsEditor({ value, onChange, errors }: EndpointsEditorProps): ReactNode {
  function edit(index: number, changes: Partial<EndpointDraft>): void {
    onChange(value.map((route, at) => (at === index ? { ...route, ...changes } : route)));
  }

  return (
    <div className="flex flex-col gap-4 xl:gap-2.5">
      {value.map((route, index) => (
        <fieldset
          key={route.key}
          aria-label={`Route ${index + 1}`}
          // On wide screens the first row's labels head the columns.
          className="group grid grid-cols-[6.5rem_1fr_auto] items-start gap-2.5 border-b pb-4 xl:grid-cols-[6.5rem_1fr_7rem_10.5rem_1fr_6.5rem_auto] xl:border-0 xl:pb-0 xl:not-first:[&_label]:sr-only"
        >
          <SelectField
            label="Method"
            options={METHODS}
            value={route.method}
            onChange={(method) => edit(index, { method })}
            error={errors[`endpoints.${index}.method`]}
          />
          <TextField
            code
            label="Path"
            placeholder="/weather/:city"
            value={route.path}
            onChange={(path) => edit(index, { path })}
            error={errors[`endpoints.${index}.path`]}
            className="max-xl:col-span-2"
          />
          <MoneyField
            label="Price"
            value={route.usdPrice}
            onChange={(usdPrice) => edit(index, { usdPrice })}
            error={errors[`endpoints.${index}.usdPrice`]}
          />
          <SelectField
            label="Way of charging"
            options={WAY_OPTIONS}
            value={route.charging.way}
            onChange={(way) => edit(index, { charging: { ...route.charging, way } })}
            error={errors[`endpoints.${index}.assetTransferMethod`]}
            className="max-xl:col-span-2"
          />
          <TextField
            label="Description"
            placeholder="Optional"
            value={route.description}
            onChange={(description) => edit(index, { description })}
            error={errors[`endpoints.${index}.description`]}
            className="max-xl:order-1 max-xl:col-span-3"
          />
          <SelectField
            label="Charge"
            options={SETTLE_OPTIONS}
            value={route.settle ?? ""}
            onChange={(settle) => edit(index, { settle: settle || undefined })}
            error={errors[`endpoints.${index}.settle`]}
            className="max-xl:col-span-2"
          />
          <div className="mt-6 flex xl:not-group-first:mt-0">
            <IconButton
              icon={Hourglass}
              label={`Embargo route ${index + 1}`}
              aria-pressed={route.embargoUntil !== undefined}
              onClick={() => edit(index, { embargoUntil: route.embargoUntil === undefined ? "" : undefined })}
              className="aria-pressed:bg-accent-soft aria-pressed:text-accent"
            />
            <IconButton
              icon={Trash2}
              label={`Remove route ${index + 1}`}
              disabled={value.length === 1}
              onClick={() => onChange(value.filter((other) => other !== route))}
            />
          </div>
          <ChargingFields
            value={route.charging}
            onChange={(charging) => edit(index, { charging })}
            errorAt={(path) => errors[`endpoints.${index}.${path}`]}
          />
          {route.embargoUntil !== undefined && (
            <EmbargoField
              value={route.embargoUntil}
              onChange={(embargoUntil) => edit(index, { embargoUntil })}
              error={errors[`endpoints.${index}.embargoUntil`]}
            />
          )}
        </fieldset>
      ))}
      <div className="flex flex-wrap items-center gap-x-4 gap-y-2">
        <Button size="sm" icon={Plus} onClick={() => onChange([...value, endpointDraft()])}>
          Add a route
        </Button>
        <p className="min-w-0 grow basis-64 text-xs text-muted">
          A path takes <code>:name</code> and a trailing <code>*</code>. A price of 0 is free. Charging after
          the origin answers spares the buyer a failed call; charging before suits work with side effects. The
          hourglass sells a route’s answers sealed until a set time.
        </p>
      </div>
    </div>
  );
}
