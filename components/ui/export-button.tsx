import { useMutation } from "@tanstack/react-query";
import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { requestRaw, withQuery } from "@/components/api/request";
import { Button } from "./button";
import { saveFile } from "./save-file";
import { toastError } from "./toast";

/** A plain link cannot carry the session's header, so the file is fetched and then handed to the browser. */
async function download(path: string, filename: string): Promise<void> {
  const response = await requestRaw("GET", withQuery(path, { format: "csv" }));
  saveFile(filename, await response.blob());
}

/** Saves a list route's `?format=csv`. */
export function ExportButton({ path, filename }: { path: string; filename: string }): ReactNode {
  const exporting = useMutation({ mutationFn: () => download(path, filename), onError: toastError });
  return (
    <Button icon={Download} busy={exporting.isPending} onClick={() => exporting.mutate()}>
      Export CSV
    </Button>
  );
}
