import type { ReactNode } from "react";
import type { TokenView } from "@/lib/features/instance/views";
import { formatAmount } from "@/lib/protocol/money";

/** `units` is `undefined` while no key opens it. */
export function BalanceFigure({ units, token }: { units: bigint | undefined; token: TokenView }): ReactNode {
  return (
    <p
      role="status"
      aria-label="Balance"
      className="text-3xl font-semibold tracking-tight wrap-anywhere tabular-nums"
    >
      {units === undefined ? "Encrypted" : formatAmount(units, token.decimals)}{" "}
      <span className="text-base font-medium text-muted">{token.symbol}</span>
    </p>
  );
}
