import type { ReactNode } from "react";
import { Notice } from "@/components/ui/notice";
import { SkeletonRows } from "@/components/ui/skeleton";
import { inspectFile } from "@/lib/protocol/timelock/sealed-file";
import { CommitteeOpener } from "./committee-opener";
import { DrandOpener } from "./drand-opener";
import { useFileQuery } from "./use-file-query";

/** Says what a file is sealed to, counts down and opens it. Another file needs a new `key`. */
export function Opener({ file }: { file: File }): ReactNode {
  const { data: lock, error } = useFileQuery(() => inspectFile(file));
  if (error) return <Notice tone="danger">{error.message}</Notice>;
  if (!lock) return <SkeletonRows />;
  return lock.scheme === "tlock" ? (
    <DrandOpener file={file} lock={lock} />
  ) : (
    <CommitteeOpener file={file} lock={lock} />
  );
}
