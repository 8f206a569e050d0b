import type { ReactNode } from "react";
import { Dialog } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import type { CallDraft } from "@/components/wallet/contract-call";
import { useReview } from "@/components/wallet/contract-calls";

export type Question = {
  title: string;
  description: string;
  label: string;
  initial: string;
  check: (text: string) => string | undefined;
  draft: (text: string) => CallDraft;
};

/** Asks for the one value that a call lacks, and hands the call on for review. */
export function AskDialog({ question, onClose }: { question: Question; onClose: () => void }): ReactNode {
  const review = useReview();
  const form = useForm({
    initial: { text: question.initial },
    check: ({ text }) => ({ text: question.check(text) }),
    send: async ({ text }) => question.draft(text),
    onSuccess(draft) {
      onClose();
      review(draft);
    },
  });
  return (
    <Dialog title={question.title} description={question.description} onClose={onClose}>
      <Form form={form} submitLabel="Review">
        <TextField label={question.label} code {...form.field("text")} />
      </Form>
    </Dialog>
  );
}
