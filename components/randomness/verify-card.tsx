import { useState, type ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { Dialog } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import type { Contract } from "@/components/wallet/contract-call";
import { Verification } from "./answer-view";

export function VerifyCard({ sender, publicKey }: { sender: Contract; publicKey: string }): ReactNode {
  const [requestId, setRequestId] = useState<string | null>(null);
  const form = useForm({
    initial: { number: "" },
    check: ({ number }) => ({
      number: /^\d{1,18}$/.test(number.trim()) ? undefined : "Enter a request’s number, such as 1",
    }),
    send: async ({ number }) => number.trim(),
    onSuccess: setRequestId,
  });
  return (
    <Card title="Verify a request" description="Anyone’s, in this browser and on chain. It costs nothing.">
      <Form form={form} submitLabel="Look up">
        <TextField label="Request number" code {...form.field("number")} />
      </Form>
      {requestId && (
        <Dialog
          title={`Verify request ${requestId}`}
          description={`${sender.name} on ${sender.network.label}`}
          onClose={() => setRequestId(null)}
        >
          <Verification sender={sender} publicKey={publicKey} requestId={requestId} />
        </Dialog>
      )}
    </Card>
  );
}
