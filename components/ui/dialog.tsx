import { X } from "lucide-react";
import { Dialog as Radix } from "radix-ui";
import { useState, type ReactNode } from "react";
import { IconButton } from "./button";

type DialogProps = { title: string; description: ReactNode; onClose: () => void; children: ReactNode };

/** Open for as long as it is mounted, so its contents start afresh each time. */
export function Dialog({ title, description, onClose, children }: DialogProps): ReactNode {
  const [opener] = useState(() => document.activeElement);
  return (
    <Radix.Root open onOpenChange={onClose}>
      <Radix.Portal>
        <Radix.Overlay className="fixed inset-0 z-40 grid grid-cols-1 items-end justify-items-center overflow-y-auto bg-scrim p-2 sm:items-center sm:p-6">
          <Radix.Content
            // A stray click must not lose a half-filled form or a secret that shows once.
            onInteractOutside={(event) => event.preventDefault()}
            onCloseAutoFocus={() => opener instanceof HTMLElement && opener.focus()}
            className="relative flex w-full max-w-lg animate-appear flex-col gap-4 rounded-2xl border bg-surface p-5 shadow-float outline-none sm:p-6"
          >
            <div className="pr-8 wrap-anywhere">
              <Radix.Title className="text-base font-semibold tracking-tight">{title}</Radix.Title>
              <Radix.Description className="mt-1 text-[13px] text-muted">{description}</Radix.Description>
            </div>
            {children}
            <IconButton icon={X} label="Close" onClick={onClose} className="absolute top-3.5 right-3.5" />
          </Radix.Content>
        </Radix.Overlay>
      </Radix.Portal>
    </Radix.Root>
  );
}
