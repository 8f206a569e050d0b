"use client";

import { useEffect, useState, type ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Notice } from "@/components/ui/notice";
import { SealedFileError } from "@/lib/protocol/timelock/armor";
import { OpenForm } from "./open-form";
import { Opener } from "./opener";
import { readShareLink } from "./share-link";

/** `fragment` is that of the link that the file came from. */
type Choice = { file: File | null; fragment?: string; problem?: string };

function fromAddress(): Choice {
  const fragment = window.location.hash;
  try {
    return { file: readShareLink(fragment), fragment };
  } catch (error) {
    if (error instanceof SealedFileError) return { file: null, problem: error.message };
    throw error;
  }
}

export function OpenPage(): ReactNode {
  const [{ file, fragment, problem }, setChoice] = useState(fromAddress);
  useEffect(() => {
    function follow(): void {
      const linked = fromAddress();
      // Another fragment, such as the skip link's, must not close the file.
      if (linked.file || linked.problem) setChoice(linked);
    }
    window.addEventListener("hashchange", follow);
    return () => window.removeEventListener("hashchange", follow);
  }, []);

  function choose(chosen: File | null): void {
    if (window.location.hash) window.history.replaceState(null, "", window.location.pathname);
    setChoice({ file: chosen });
  }

  if (!file) {
    return (
      <Card
        title="Choose what to open"
        description="It is read in this browser, and is never uploaded."
        className="max-w-2xl"
      >
        {problem && <Notice tone="danger">{problem}</Notice>}
        <OpenForm onChoose={choose} />
      </Card>
    );
  }
  return (
    <Card
      title={file.name}
      className="max-w-2xl"
      actions={
        <Button size="sm" onClick={() => choose(null)}>
          Open another
        </Button>
      }
    >
      <Opener key={fragment} file={file} />
    </Card>
  );
}
