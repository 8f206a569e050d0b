import { Download } from "lucide-react";
import { useState, type ReactNode } from "react";
import { Opener } from "@/components/timelock/opener";
import { Button } from "@/components/ui/button";
import { saveFile } from "@/components/ui/save-file";
import { fileName } from "./content-kind";
import type { Answer } from "./read-answer";

/** Named after what is inside, which stays compressed if the origin compressed it unasked. */
function sealedFile({ chunks, headers }: Answer, path: string): File {
  const name = fileName(new Headers({ "content-type": headers.get("x-meterlock-sealed-type") ?? "" }), path);
  const encoding = /gz|br|zst|deflate/.exec(headers.get("x-meterlock-sealed-encoding") ?? "")?.[0];
  return new File(chunks, [name, encoding, "age"].filter(Boolean).join("."), {
    type: "application/octet-stream",
  });
}

/** An embargoed answer that has arrived whole. */
export function SealedAnswer({ answer, path }: { answer: Answer; path: string }): ReactNode {
  const [file] = useState(() => sealedFile(answer, path));
  return (
    <>
      <div className="flex flex-wrap items-center gap-x-4 gap-y-2 text-[13px]">
        <p className="min-w-0 grow basis-56 text-muted">
          If you leave this page, you will need the sealed file to open it at{" "}
          <a href="/open" target="_blank" className="link">
            /open
          </a>
          .
        </p>
        <Button icon={Download} onClick={() => saveFile(file.name, file)}>
          Download the sealed file
        </Button>
      </div>
      <Opener file={file} />
    </>
  );
}
