import { xdr } from "@stellar/stellar-sdk/minimal";
import { refuse } from "./refuse";

/** A payment with twenty signatures takes under a quarter of this. */
const MAX_LENGTH = 16_384;

/** The transaction in one field of a payload, without any fee bump around it. */
export function readEnvelope(payload: unknown, field: string): xdr.TransactionV1Envelope {
  const text = (payload as Record<string, unknown> | null)?.[field];
  if (typeof text !== "string" || text.length > MAX_LENGTH)
    throw refuse("malformed", `payload.${field} must be base64 XDR of at most ${MAX_LENGTH} characters.`);
  return innerOf(xdr.TransactionEnvelope.fromXDR(text, "base64"));
}

export function innerOf(envelope: xdr.TransactionEnvelope): xdr.TransactionV1Envelope {
  return envelope.switch().name === "envelopeTypeTxFeeBump"
    ? envelope.feeBump().tx().innerTx().v1()
    : envelope.v1();
}

/** Throws unless the transaction has one operation, of this type. */
export function onlyOperation(tx: xdr.Transaction, type: "payment" | "invokeHostFunction"): xdr.Operation {
  const operations = tx.operations();
  const [operation] = operations;
  if (!operation || operations.length > 1)
    throw refuse("wrong_operation", `The transaction has ${operations.length} operations; it must have one.`);
  const { name } = operation.body().switch();
  if (name !== type) throw refuse("wrong_operation", `The operation is ${name}; it must be ${type}.`);
  return operation;
}
