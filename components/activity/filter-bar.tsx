import type { ReactNode } from "react";
import { agentName, useAgents } from "@/components/agents/use-agents";
import { useInstance } from "@/components/api/instance";
import { useApis } from "@/components/apis/use-apis";
import { keyName, useKeys } from "@/components/keys/use-keys";
import { SelectField, type Option } from "@/components/ui/select-field";
import { KINDS, STATUSES } from "./activity-status";
import { DayFilter, SearchFilter } from "./typed-filters";
import { changeFilters, type Filters } from "./use-filters";

type Binding = { value: string; onChange: (value: string) => void };

export function FilterBar({ filters }: { filters: Filters }): ReactNode {
  const networks = useInstance().allNetworks.map(({ id, label }) => ({ value: id, label }));
  const sources = useSources();
  const bind = (name: keyof Filters): Binding => ({
    value: filters[name],
    onChange: (value) => changeFilters({ [name]: value }),
  });
  const backwards = filters.to !== "" && filters.to < filters.from;
  return (
    <div role="search" aria-label="Filters" className="grid grid-cols-2 gap-3 md:grid-cols-4">
      <Choice label="Kind" options={optionsOf(KINDS)} {...bind("kind")} />
      <Choice label="Status" options={optionsOf(STATUSES)} {...bind("status")} />
      <Choice label="Network" options={networks} {...bind("network")} />
      <Choice label="Source" options={sources} {...bind("source")} />
      <SearchFilter label="Address or transaction" className="col-span-2" {...bind("q")} />
      <DayFilter label="First day (UTC)" {...bind("from")} />
      <DayFilter
        label="Last day (UTC)"
        error={backwards ? "This is before the first day" : undefined}
        {...bind("to")}
      />
    </div>
  );
}

/** A value from a link that is not among the options, such as a deleted API, still shows as the filter in force. */
function Choice({ options, ...field }: Binding & { label: string; options: Option[] }): ReactNode {
  const known = [{ value: "", label: "Any" }, ...options];
  const other = known.some(({ value }) => value === field.value)
    ? []
    : [{ value: field.value, label: field.value }];
  return <SelectField {...field} options={[...known, ...other]} />;
}

function optionsOf(labels: Record<string, { label: string }>): Option[] {
  return Object.entries(labels).map(([value, { label }]) => ({ value, label }));
}

function useSources(): Option[] {
  const { data: apis = [] } = useApis();
  const { data: keys = [] } = useKeys();
  const { data: agents = [] } = useAgents();
  return [
    ...apis.map(({ apiId, name }) => ({ value: apiId, label: `API: ${name}` })),
    ...keys.map((key) => ({ value: key.id, label: `Key: ${keyName(key)}` })),
    ...agents.map((agent) => ({ value: agent.id, label: `Agent: ${agentName(agent)}` })),
    { value: "facilitator", label: "Facilitator" },
  ];
}
