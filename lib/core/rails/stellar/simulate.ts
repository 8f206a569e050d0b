import { Account, xdr } from "@stellar/stellar-sdk/minimal";
import { buildInvocation } from "@/lib/protocol/stellar/build-payment";
import { checkEvents } from "@/lib/protocol/stellar/check-events";
import { readCall } from "@/lib/protocol/stellar/read-transfer";
import { refuse } from "@/lib/protocol/stellar/refuse";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import type { Simulation } from "./node";
import type { Parts } from "./parts";

/** What is offered for each operation, and for a fee bump. The network takes only the going rate. */
export const BID = 5000;

export type Simulated = { ledger: number } & ({ transactionData: string } | { refusal: PaymentRefusedError });

/** Runs an authorized transfer as the fee account would send it. The payer's own fee and resources count for nothing. */
export async function simulateTransfer(
  { network, node, keys }: Pick<Parts, "network" | "node" | "keys">,
  entry: xdr.SorobanAuthorizationEntry,
): Promise<Simulated> {
  const source = new Account(keys.fees.publicKey(), "0");
  const simulation = await node.simulate(
    buildInvocation(network.known.passphrase, entry, { source }).toXDR(),
  );
  const ledger = simulation.latestLedger;
  try {
    return { ledger, transactionData: checkSimulation(simulation, entry, network.maxFee) };
  } catch (error) {
    if (error instanceof PaymentRefusedError) return { ledger, refusal: error };
    throw error;
  }
}

export function checkFee(fee: bigint, maxFee: number): void {
  if (fee > maxFee)
    throw refuse(
      "fee_exceeds_maximum",
      `Settling could cost ${fee} stroops, and this instance pays at most ${maxFee}.`,
    );
}

function checkSimulation(
  { error, restorePreamble, transactionData, events = [] }: Simulation,
  entry: xdr.SorobanAuthorizationEntry,
  maxFee: number,
): string {
  if (error || restorePreamble || !transactionData) {
    const cause = error?.split("\n")[0]?.slice(0, 200) ?? "it needs an archived entry restored";
    throw refuse("simulation_failed", `The transfer fails in simulation (${cause}).`);
  }
  const call = entry.rootInvocation().function().contractFn();
  checkEvents(
    events.map((event) => xdr.DiagnosticEvent.fromXDR(event, "base64")),
    readCall(xdr.HostFunction.hostFunctionTypeInvokeContract(call)),
  );
  const resources = xdr.SorobanTransactionData.fromXDR(transactionData, "base64").resourceFee().toBigInt();
  checkFee(resources + BigInt(2 * BID), maxFee);
  return transactionData;
}
