import { Users } from "lucide-react";
import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { useResource } from "@/components/api/use-resource";
import { Card } from "@/components/ui/card";
import { Loaded } from "@/components/ui/loaded";
import { SelectField } from "@/components/ui/select-field";
import { EmptyState } from "@/components/ui/states";
import { useUrlState } from "@/components/ui/use-url-state";
import type { Contract } from "@/components/wallet/contract-call";
import { ContractCalls } from "@/components/wallet/contract-calls";
import type { NetworkView } from "@/lib/features/instance/views";
import type { CommitteeKeyView } from "@/lib/features/requests/views";

export type Product = "timelock" | "randomness";

const NAMES = {
  blocklockSender: "BlocklockSender",
  randomnessSender: "RandomnessSender",
  sealedBidAuction: "SealedBidAuction",
  dice: "Dice",
};

export function findContract(network: NetworkView, key: keyof typeof NAMES): Contract | undefined {
  const address = network.contracts[key];
  return address && { name: NAMES[key], address, network };
}

type CommitteeFrameProps = {
  product: Product;
  /** The contract that the page cannot do without. */
  needs: keyof typeof NAMES;
  /** Drawn beside the choice of network. */
  controls?: ReactNode;
  children: (contract: Contract, committee: CommitteeKeyView) => ReactNode;
};

/** What the on-chain pages share: the choice of network, its newest block, and the review of a call. */
export function CommitteeFrame({ product, needs, controls, children }: CommitteeFrameProps): ReactNode {
  const all = useInstance().networks;
  const served = all.filter((candidate) => findContract(candidate, needs));
  const networks = served.length > 0 ? served : all;
  const first = served[0] ?? all[0];
  const [name, setName] = useUrlState("network", first.name);
  const network = networks.find((candidate) => candidate.name === name) ?? first;
  const contract = findContract(network, needs);
  const query = useResource<CommitteeKeyView>(`/v1/${product}/${network.name}`, { live: true });
  const noContract = (
    <Card flush>
      <EmptyState icon={Users} title={`${NAMES[needs]} is not on ${network.label}`}>
        Ask whoever runs this instance to deploy it.
      </EmptyState>
    </Card>
  );
  return (
    <ContractCalls>
      <div className="flex flex-wrap items-end gap-3">
        <SelectField
          label="Network"
          className="w-40"
          value={network.name}
          onChange={setName}
          options={networks.map((option) => ({ value: option.name, label: option.label }))}
        />
        {controls}
        {query.data && (
          <p className="ml-auto pb-2 text-[13px] text-muted tabular-nums">Now at block {query.data.height}</p>
        )}
      </div>
      <Loaded key={`${network.id} ${needs}`} query={query} missing={<NoCommittee />}>
        {(committee) => (contract ? children(contract, committee) : noContract)}
      </Loaded>
    </ContractCalls>
  );
}

export function NoCommittee(): ReactNode {
  return (
    <Card flush>
      <EmptyState icon={Users} title="This instance runs no committee">
        Timelock, randomness and swaps need one. Whoever runs the instance can set it up with{" "}
        <code>meterlock committee</code>.
      </EmptyState>
    </Card>
  );
}
