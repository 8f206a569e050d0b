import { QRCodeSVG } from "qrcode.react";
import type { ReactNode } from "react";
import { CodeLine } from "@/components/ui/code-line";

type ShareProps = { label: string; url: string; children: ReactNode };

export function Share({ label, url, children }: ShareProps): ReactNode {
  return (
    <>
      <div className="flex items-center gap-4 max-sm:flex-col">
        <QRCodeSVG
          value={url}
          size={184}
          marginSize={4}
          title={`QR code of the ${label.toLowerCase()}`}
          className="shrink-0 rounded-lg"
        />
        <p className="text-[13px]">{children}</p>
      </div>
      <CodeLine label={label} text={url} />
    </>
  );
}
