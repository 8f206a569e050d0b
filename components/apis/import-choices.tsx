import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Form } from "@/components/ui/form";
import { dollars } from "@/components/ui/money";
import { MoneyField } from "@/components/ui/money-field";
import { Notice } from "@/components/ui/notice";
import { SwitchField } from "@/components/ui/switch-field";
import { amountError, toDecimal } from "@/components/ui/typed-amount";
import { useForm } from "@/components/ui/use-form";
import type { ImportView } from "@/lib/features/paywall/views";
import { endpointDraft, type EndpointDraft } from "./endpoint-draft";
import { routeShape, type Operation } from "./import-draft";

type Choices = { chosen: Set<Operation>; price: string; keepPrices: boolean };
type ImportChoicesProps = {
  file: ImportView;
  routes: EndpointDraft[];
  onChoose: (routes: EndpointDraft[]) => void;
};

function toRoute({ usdPrice, ...operation }: Operation, { price, keepPrices }: Choices): EndpointDraft {
  return { ...endpointDraft(operation), usdPrice: toDecimal((keepPrices ? usdPrice : null) ?? price) };
}

export function ImportChoices({
  file: { endpoints, skipped },
  routes,
  onChoose,
}: ImportChoicesProps): ReactNode {
  const listed = new Set(routes.map(routeShape));
  const isNew = (operation: Operation): boolean => !listed.has(routeShape(operation));
  const form = useForm<Choices, EndpointDraft[]>({
    initial: { chosen: new Set(endpoints.filter(isNew)), price: "0.01", keepPrices: true },
    check: ({ chosen, price }) => ({
      chosen: chosen.size === 0 ? "Choose at least one operation." : undefined,
      price: amountError(price),
    }),
    send: async (choices) =>
      endpoints.filter((one) => choices.chosen.has(one)).map((one) => toRoute(one, choices)),
    onSuccess: onChoose,
  });
  const { chosen, keepPrices } = form.values;
  const all = chosen.size === endpoints.length;

  function toggle(operation: Operation): void {
    const next = new Set(chosen);
    if (!next.delete(operation)) next.add(operation);
    form.change({ chosen: next });
  }

  return (
    <Form form={form} submitLabel={`Import ${chosen.size} ${chosen.size === 1 ? "route" : "routes"}`}>
      <div>
        <div className="mb-1 flex items-center justify-between text-[13px] font-medium">
          {chosen.size} of {endpoints.length} chosen
          <Button
            size="sm"
            variant="ghost"
            onClick={() => form.change({ chosen: new Set(all ? [] : endpoints) })}
          >
            {all ? "Choose none" : "Choose all"}
          </Button>
        </div>
        <div
          role="group"
          aria-label="Operations"
          className="max-h-56 divide-y overflow-y-auto rounded-lg border"
        >
          {endpoints.map((operation) => (
            <label
              key={routeShape(operation)}
              className="flex cursor-pointer items-center gap-2.5 px-3 py-2 text-xs"
            >
              <input
                type="checkbox"
                checked={chosen.has(operation)}
                onChange={() => toggle(operation)}
                className="size-4 shrink-0 accent-accent"
              />
              <span className="min-w-0 grow">
                <code className="wrap-anywhere">
                  {operation.method} {operation.path}
                </code>
                <span className="block truncate text-muted">{operation.description}</span>
              </span>
              {!isNew(operation) && <Badge>Listed</Badge>}
              {keepPrices && operation.usdPrice !== null && dollars(operation.usdPrice)}
            </label>
          ))}
        </div>
      </div>
      {form.errors.chosen && <Notice tone="danger">{form.errors.chosen}</Notice>}
      {skipped.length > 0 && <Skipped skipped={skipped} />}
      <MoneyField label="Price for all" hint="You can change each one afterwards." {...form.field("price")} />
      {endpoints.some(({ usdPrice }) => usdPrice !== null) && (
        <SwitchField
          label="Keep the file’s own prices"
          hint="For operations that have an x-usd-price."
          {...form.field("keepPrices")}
        />
      )}
    </Form>
  );
}

function Skipped({ skipped }: Pick<ImportView, "skipped">): ReactNode {
  return (
    <Notice tone="warning">
      {skipped.length} skipped
      <div
        role="group"
        aria-label="Skipped operations"
        tabIndex={0}
        className="max-h-24 overflow-y-auto text-xs/5"
      >
        {skipped.map(({ method, path, reason }) => (
          <p key={`${method} ${path}`}>
            <code>
              {method} {path}
            </code>
            : {reason}
          </p>
        ))}
      </div>
    </Notice>
  );
}
