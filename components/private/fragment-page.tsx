import { clsx } from "clsx";
import { Link2Off } from "lucide-react";
import type { ReactNode } from "react";
import { InstanceProvider } from "@/components/api/instance";
import { PublicFrame } from "@/components/shell/public-frame";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/states";
import { WalletProvider } from "@/components/wallet/wallet-provider";

type Titled = { title: string; children: ReactNode };

/** A page that needs no sign-in, because its link's fragment holds the key. */
export function FragmentPage({ title, wide, children }: Titled & { wide?: boolean }): ReactNode {
  return (
    <InstanceProvider>
      <WalletProvider>
        <PublicFrame>
          <div className={clsx("mx-auto flex flex-col gap-5 pt-4 sm:pt-10", wide ? "max-w-2xl" : "max-w-xl")}>
            <h1 className="text-center text-2xl font-semibold tracking-tight">{title}</h1>
            {children}
          </div>
        </PublicFrame>
      </WalletProvider>
    </InstanceProvider>
  );
}

export function Unusable({ title, children }: Titled): ReactNode {
  return (
    <Card flush>
      <EmptyState icon={Link2Off} title={title}>
        {children}
      </EmptyState>
    </Card>
  );
}
