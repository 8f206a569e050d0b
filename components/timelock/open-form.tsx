import type { ReactNode } from "react";
import { Form } from "@/components/ui/form";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import { inspectFile } from "@/lib/protocol/timelock/sealed-file";
import { FileField } from "./file-field";
import { readShareLink } from "./share-link";

async function readPasted(pasted: string): Promise<File> {
  const fragment = /^https?:[^#\s]*(#.*)$/s.exec(pasted.trim())?.[1];
  // Mail programs wrap long links.
  const file = (fragment && readShareLink(fragment.replace(/\s/g, ""))) || new File([pasted], "message.age");
  await inspectFile(file);
  return file;
}

export function OpenForm({ onChoose }: { onChoose: (file: File | null) => void }): ReactNode {
  const form = useForm({
    initial: { pasted: "" },
    check: ({ pasted }) => ({ pasted: pasted.trim() ? undefined : "Paste something, or choose a file" }),
    send: ({ pasted }) => readPasted(pasted),
    onSuccess: onChoose,
  });
  return (
    <Form form={form} submitLabel="Open">
      <FileField label="Sealed file" onChange={onChoose} />
      <TextField
        code
        rows={6}
        label="Or paste armoured text or a share link"
        placeholder="-----BEGIN AGE ENCRYPTED FILE-----"
        {...form.field("pasted")}
      />
    </Form>
  );
}
