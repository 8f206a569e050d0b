"use client";

import { useState, type ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { useForm } from "@/components/ui/use-form";
import { sealContent, type Sealed } from "./seal-content";
import { checkSeal, type SealDraft } from "./seal-draft";
import { SealForm } from "./seal-form";
import { SealResult } from "./seal-result";
import { SealTrust } from "./seal-trust";
import { useCommitteeKey } from "./use-committee-key";

export function SealPage(): ReactNode {
  const { origin, networks } = useInstance();
  const [sealed, setSealed] = useState<Sealed | null>(null);
  const [percent, setPercent] = useState(0);
  const form = useForm<SealDraft, Sealed>({
    initial: {
      content: "text",
      text: "",
      file: null,
      keeper: "committee",
      network: networks[0].id,
      until: "duration",
      duration: "1m",
      date: "",
      block: "",
    },
    check: checkSeal,
    send: (draft) => sealContent(draft, origin, setPercent),
    onSuccess: setSealed,
  });
  const committee = useCommitteeKey(form.values.network);

  function startAgain(): void {
    form.change({ text: "", file: null });
    setSealed(null);
  }

  return (
    <div className="grid grid-cols-1 items-start gap-5 lg:grid-cols-[minmax(0,1fr)_20rem]">
      {sealed ? (
        <SealResult sealed={sealed} onStartAgain={startAgain} />
      ) : (
        <SealForm form={form} committee={committee} percent={percent} />
      )}
      <SealTrust committee={committee.data} />
    </div>
  );
}
