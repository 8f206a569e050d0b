import { isHex } from "viem";
import { recipientError } from "@/components/ui/typed-address";
import type { FieldErrors } from "@/components/ui/use-form";
import type { Change } from "@/lib/protocol/swaps/governance";
import { InvalidTimeError, parseUnlockTime } from "@/lib/protocol/timelock/unlock-time";

export const GOVERNANCE_PATH = "/v1/admin/governance";

type Input = "implementation" | "data" | "time" | "seconds" | "validator";

export type ProposalDraft = Record<Input | "network", string> & { action: Change["action"] };

export const ACTIONS: Record<Change["action"], { label: string; inputs: Input[] }> = {
  schedule: { label: "Schedule an upgrade", inputs: ["implementation", "data", "time"] },
  cancel: { label: "Cancel the scheduled upgrade", inputs: [] },
  "change-upgrade-delay": { label: "Change the delay before an upgrade", inputs: ["seconds"] },
  "change-cancellation-window": { label: "Change the wait before a refund", inputs: ["seconds"] },
  "change-swap-request-bls-validator": {
    label: "Change who decides repayments and refunds",
    inputs: ["validator"],
  },
  "change-contract-upgrade-bls-validator": { label: "Change who decides upgrades", inputs: ["validator"] },
};

function timeError(text: string): string | undefined {
  try {
    if (text) parseUnlockTime(text);
    return undefined;
  } catch (error) {
    if (error instanceof InvalidTimeError) return error.message;
    throw error;
  }
}

const CHECKS: Record<Input, (text: string) => string | undefined> = {
  implementation: recipientError,
  validator: recipientError,
  data: (text) =>
    !text || (isHex(text) && text.length % 2 === 0)
      ? undefined
      : "Enter whole bytes in hexadecimal, after 0x",
  time: timeError,
  seconds: (text) => (/^\d{1,10}$/.test(text) ? undefined : "Enter a whole number of seconds"),
};

export function checkProposal(draft: ProposalDraft): FieldErrors {
  return Object.fromEntries(
    ACTIONS[draft.action].inputs.map((input) => [input, CHECKS[input](draft[input].trim())]),
  );
}

export function proposalBody(draft: ProposalDraft): object {
  const { network, action } = draft;
  const typed = (input: Input): string | undefined =>
    (ACTIONS[action].inputs.includes(input) && draft[input].trim()) || undefined;
  const [time, seconds] = [typed("time"), typed("seconds")];
  return {
    network,
    action,
    implementation: typed("implementation"),
    data: typed("data"),
    time: time && parseUnlockTime(time).toISOString(),
    seconds: seconds && Number(seconds),
    validator: typed("validator"),
  };
}
