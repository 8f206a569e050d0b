import type { ReactNode } from "react";
import { networkLabel, useInstance } from "@/components/api/instance";
import { request } from "@/components/api/request";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { SelectField, type Option } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import type { RouterView } from "@/lib/features/governance/views";
import { ACTIONS, checkProposal, GOVERNANCE_PATH, proposalBody, type ProposalDraft } from "./proposal-draft";
import { duration } from "./router-card";

type Action = ProposalDraft["action"];

const OPTIONS = Object.entries(ACTIONS).map(([value, { label }]) => ({ value, label })) as Option<Action>[];

const FIELDS = {
  implementation: {
    label: "New implementation",
    placeholder: "0x…",
    hint: "Already deployed on this network.",
  },
  data: {
    label: "Call data",
    placeholder: "0x",
    hint: "Optional. The router is called with it as it upgrades.",
  },
  time: {
    label: "Takes effect",
    placeholder: "2030-01-31 12:00 +01:00",
    hint: "Optional. By default, a day after the delay ends.",
  },
  seconds: { label: "Seconds", placeholder: "172800", hint: undefined },
  validator: {
    label: "New validator",
    placeholder: "0x…",
    hint: "A signature scheme contract on this network.",
  },
};

export function ProposeDialog({
  routers,
  onClose,
}: {
  routers: [RouterView, ...RouterView[]];
  onClose: () => void;
}): ReactNode {
  const { networks } = useInstance();
  const form = useForm<ProposalDraft, unknown>({
    initial: {
      network: routers[0].network,
      action: "schedule",
      implementation: "",
      data: "",
      time: "",
      seconds: "",
      validator: "",
    },
    check: checkProposal,
    send: (draft) => request("POST", GOVERNANCE_PATH, proposalBody(draft)),
    onSuccess: onClose,
  });
  const { inputs } = ACTIONS[form.values.action];
  const seconds = Number(form.values.seconds);
  const reading = Number.isSafeInteger(seconds) && seconds > 0 ? `That is ${duration(seconds)}.` : undefined;
  return (
    <Dialog
      title="Propose a change"
      description="Nothing changes until enough members’ operators approve it."
      onClose={onClose}
    >
      <Form form={form} submitLabel="Propose" actions={<Button onClick={onClose}>Cancel</Button>}>
        <SelectField
          label="Network"
          options={routers.map(({ network }) => ({ value: network, label: networkLabel(networks, network) }))}
          {...form.field("network")}
        />
        <SelectField<Action> label="Change" options={OPTIONS} {...form.field("action")} />
        {inputs.map((input) => (
          <TextField
            key={input}
            code
            {...FIELDS[input]}
            hint={FIELDS[input].hint ?? reading}
            {...form.field(input)}
          />
        ))}
        {inputs.includes("validator") && (
          <Notice tone="warning">
            This has no delay. Whoever holds the new validator’s key gains that power over every swap’s
            tokens, and this committee loses it.
          </Notice>
        )}
      </Form>
    </Dialog>
  );
}
