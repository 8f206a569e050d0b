import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { SelectField } from "@/components/ui/select-field";
import { EmptyState } from "@/components/ui/states";
import { useUrlState } from "@/components/ui/use-url-state";
import type { NetworkView } from "@/lib/features/instance/views";

type LackingProps = { icon: LucideIcon; title: string; remedy: string };

export function Lacking({ icon, title, remedy }: LackingProps): ReactNode {
  return (
    <Card flush>
      <EmptyState icon={icon} title={title}>
        {remedy}
      </EmptyState>
    </Card>
  );
}

type FeatureFrameProps = {
  /** Those that have the feature. */
  networks: NetworkView[];
  /** Said when there are none. */
  lacking: LackingProps;
  children: (network: NetworkView) => ReactNode;
};

/** The choice of network, which lives in the URL, or the news that this instance lacks the feature. */
export function FeatureFrame({ networks, lacking, children }: FeatureFrameProps): ReactNode {
  const [name, setName] = useUrlState("network");
  const network = networks.find((candidate) => candidate.name === name) ?? networks[0];
  if (!network) return <Lacking {...lacking} />;
  return (
    <>
      {networks.length > 1 && (
        <SelectField
          label="Network"
          className="w-52"
          value={network.name}
          onChange={setName}
          options={networks.map((option) => ({ value: option.name, label: option.label }))}
        />
      )}
      <div key={network.id} className="contents">
        {children(network)}
      </div>
    </>
  );
}
