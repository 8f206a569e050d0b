import { scValToNative, StrKey, type xdr } from "@stellar/stellar-sdk/minimal";
import type { TransferCall } from "./read-transfer";
import { refuse } from "./refuse";

/** Throws unless a simulation's events show this transfer and nothing else. */
export function checkEvents(events: xdr.DiagnosticEvent[], expected: TransferCall): void {
  const transfers = events
    .map((diagnostic) => diagnostic.event())
    .filter((event) => event.type().name === "contract")
    .map((event) => readEvent(event, expected.contract));
  const [transfer] = transfers;
  if (!transfer) throw refuse("no_transfer_events", "The simulation shows no transfer.");
  if (transfers.length > 1)
    throw refuse("multiple_transfers", "The simulation shows more than one transfer.");
  for (const part of ["from", "to", "amount"] as const) {
    if (transfer[part] !== expected[part])
      throw refuse(
        `event_wrong_${part}`,
        `The simulation shows a transfer whose "${part}" is not ${expected[part]}.`,
      );
  }
}

function readEvent(event: xdr.ContractEvent, contract: string): Record<"from" | "to" | "amount", unknown> {
  const body = event.body().v0();
  const [name, from, to] = body.topics();
  if (!from || !to || name?.switch().name !== "scvSymbol" || name.sym().toString() !== "transfer")
    throw refuse("event_not_transfer", "The simulation shows an event that is not a transfer.");
  const id = event.contractId();
  if (!id) throw refuse("event_missing_contract_id", "The simulation shows a transfer of no contract.");
  if (StrKey.encodeContract(id as unknown as Buffer) !== contract)
    throw refuse("event_wrong_asset", "The simulation shows a transfer of another asset.");
  return { from: scValToNative(from), to: scValToNative(to), amount: scValToNative(body.data()) };
}
