import { Copy, LogOut, Wallet } from "lucide-react";
import type { ReactNode } from "react";
import { useConfig } from "wagmi";
import { disconnect, getConnections } from "wagmi/actions";
import { requestRaw } from "@/components/api/request";
import { endSession } from "@/components/api/session";
import { useSession } from "@/components/api/use-session";
import { shorten } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { copyText } from "@/components/ui/copy-button";
import { Menu, MenuItem } from "@/components/ui/menu";
import { toast } from "@/components/ui/toast";

export function AccountMenu(): ReactNode {
  const { address } = useSession();
  const config = useConfig();

  async function copyAddress(): Promise<void> {
    if (await copyText(address)) toast("Address copied");
  }

  /** This browser forgets the session even when the server or the wallet does not answer. */
  function signOut(): void {
    void Promise.allSettled([
      requestRaw("POST", "/v1/auth/logout"),
      ...getConnections(config).map(({ connector }) => disconnect(config, { connector })),
    ]);
    endSession({ expired: false });
  }

  const trigger = (
    <Button
      variant="ghost"
      icon={Wallet}
      aria-label={`Account ${shorten(address)}`}
      className="px-2.5! font-mono text-xs"
    >
      {shorten(address)}
    </Button>
  );
  return (
    <Menu trigger={trigger}>
      <MenuItem icon={Copy} onSelect={copyAddress}>
        Copy address
      </MenuItem>
      <MenuItem icon={LogOut} onSelect={signOut}>
        Sign out
      </MenuItem>
    </Menu>
  );
}
