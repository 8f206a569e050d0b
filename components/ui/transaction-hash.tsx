import type { ReactNode } from "react";
import { Address } from "./address";

/** A spend has the text `unknown` when the chain shows its signature as used, and its transfer was not found. */
export function TransactionHash({ value }: { value: string }): ReactNode {
  if (value === "unknown") return "The signature was used, but its transaction was not found.";
  return <Address value={value} what="transaction hash" />;
}
