import { useState, type ReactNode } from "react";
import { useConfig, useConnection } from "wagmi";
import { useInstance } from "@/components/api/instance";
import { Address } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { Facts } from "@/components/ui/facts";
import { Form } from "@/components/ui/form";
import { SelectField } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import { ConnectWallet } from "@/components/wallet/connect-wallet";
import { describeWalletError } from "@/components/wallet/wallet-error";
import { sendRegistration, type RegisterStep } from "./register-agent";
import { RegistrationSteps } from "./registration-steps";
import type { SavedRegistration } from "./use-saved-registration";

/** The longest label that the API takes, which the name becomes. */
const MAX_NAME = 200;

function nameError(name: string): string | undefined {
  if (name === "") return "Enter a name";
  return name.length > MAX_NAME ? `Use at most ${MAX_NAME} characters` : undefined;
}

export function NewAgentForm({
  save,
  onClose,
}: {
  save: SavedRegistration["save"];
  onClose: () => void;
}): ReactNode {
  const config = useConfig();
  const { address } = useConnection();
  const { networks } = useInstance();
  const withRegistry = networks.filter(({ contracts }) => contracts.agentRegistry);
  const [network, setNetwork] = useState(withRegistry[0] ?? networks[0]);
  const [step, setStep] = useState<RegisterStep>("network");
  const form = useForm({
    initial: { name: "" },
    check: ({ name }) => ({ name: nameError(name.trim()) }),
    send: ({ name }) =>
      sendRegistration({ config, network, name: name.trim(), onStep: setStep, onProgress: save }).catch(
        (cause: Error) => {
          save(null);
          throw new Error(describeWalletError(cause), { cause });
        },
      ),
  });

  if (form.busy) return <RegistrationSteps network={network.id} at={step} />;
  if (!address) return <ConnectWallet>{() => null}</ConnectWallet>;
  return (
    <Form form={form} submitLabel="Create agent" actions={<Button onClick={onClose}>Cancel</Button>}>
      <TextField
        label="Name"
        placeholder="Research agent"
        hint="It goes on chain, where anyone can read it."
        {...form.field("name")}
      />
      <SelectField
        label="Network"
        options={withRegistry.map(({ id, label }) => ({ value: id, label }))}
        value={network.id}
        onChange={(chosen) => setNetwork(withRegistry.find(({ id }) => id === chosen) ?? network)}
      />
      <Facts
        facts={{
          Owner: <Address value={address} what="owner" />,
          Registry: <Address value={network.contracts.agentRegistry ?? ""} what="registry" />,
          Cost: network.local ? "Gas only, which the faucet gives you" : "Gas only, as your wallet shows it",
        }}
      />
    </Form>
  );
}
