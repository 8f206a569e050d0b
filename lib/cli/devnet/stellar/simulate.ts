import { SorobanDataBuilder, xdr } from "@stellar/stellar-sdk/minimal";
import { innerOf } from "@/lib/protocol/stellar/read-envelope";
import { accountOf } from "@/lib/protocol/stellar/read-transfer";
import { HostError, invoke, RESOURCE_FEE } from "./invoke";
import type { Ledgers } from "./ledgers";
import { Changes } from "./state";

/** The answer to `simulateTransaction`. */
export function simulate({ entries, latest: latestLedger }: Ledgers, transaction: string): object {
  const tx = innerOf(xdr.TransactionEnvelope.fromXDR(transaction, "base64")).tx();
  const [operation, ...others] = tx.operations();
  if (operation?.body().switch().name !== "invokeHostFunction" || others.length > 0)
    return { latestLedger, error: "The transaction must have one operation, which calls a contract." };

  const changes = new Changes(entries, latestLedger + 1);
  const source = accountOf(operation.sourceAccount() ?? tx.sourceAccount());
  try {
    const { auth, event, read } = invoke(changes, operation.body().invokeHostFunctionOp(), source, true);
    const toKey = (key: string): xdr.LedgerKey => xdr.LedgerKey.fromXDR(key, "base64");
    const data = new SorobanDataBuilder()
      .setFootprint(read.map(toKey), [...changes.written.keys()].map(toKey))
      .setResourceFee(String(RESOURCE_FEE));
    return {
      latestLedger,
      transactionData: data.build().toXDR("base64"),
      minResourceFee: String(RESOURCE_FEE),
      events: [new xdr.DiagnosticEvent({ inSuccessfulContractCall: true, event }).toXDR("base64")],
      results: [
        { auth: auth.map((entry) => entry.toXDR("base64")), xdr: xdr.ScVal.scvVoid().toXDR("base64") },
      ],
    };
  } catch (error) {
    if (error instanceof HostError) return { latestLedger, error: `HostError: ${error.message}` };
    throw error;
  }
}
