import { QRCodeSVG } from "qrcode.react";
import type { ReactNode } from "react";
import { isOnEvm, type AnyAsset } from "@/components/wallet/assets";

type ScanToDepositProps = { asset: AnyAsset; code: string; children: ReactNode };

export function ScanToDeposit({ asset, code, children }: ScanToDepositProps): ReactNode {
  return (
    <div className="flex items-center gap-4 border-t pt-4 max-sm:flex-col">
      <QRCodeSVG
        value={code}
        size={168}
        marginSize={4}
        title="QR code of the deposit"
        className="shrink-0 rounded-lg"
      />
      <div className="flex min-w-0 flex-col gap-3">
        <p className="text-[13px]">
          {isOnEvm(asset) ? "Or scan" : "Scan"} this with a phone’s wallet. Send only {asset.token.symbol}, on{" "}
          {asset.network.label}.
        </p>
        {children}
      </div>
    </div>
  );
}
