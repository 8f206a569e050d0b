import { Wallet } from "lucide-react";
import { useState, type ReactNode } from "react";
import { shorten } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { TextField } from "@/components/ui/text-field";
import type { Binding } from "@/components/ui/use-form";
import { ConnectWallet } from "@/components/wallet/connect-wallet";

/** Any address will do. A wallet is asked for its address only, and signs nothing. */
export function RecipientField(binding: Binding<string>): ReactNode {
  const [choosing, setChoosing] = useState(false);

  function take(account: string): void {
    binding.onChange(account);
    setChoosing(false);
  }

  return (
    <div className="flex flex-col gap-2">
      <TextField
        code
        label="Send it to"
        placeholder="0x…"
        hint="It needs no gas. An address that you have never used says least about you."
        {...binding}
      />
      {choosing ? (
        <ConnectWallet>
          {(account) => (
            <Button size="sm" icon={Wallet} className="self-start" onClick={() => take(account)}>
              Use {shorten(account)}
            </Button>
          )}
        </ConnectWallet>
      ) : (
        <Button size="sm" icon={Wallet} className="self-start" onClick={() => setChoosing(true)}>
          Get it from my wallet
        </Button>
      )}
    </div>
  );
}
