import { Asset, StrKey, xdr } from "@stellar/stellar-sdk/minimal";
import { accountKey, holdingKey } from "@/lib/protocol/stellar/ledger-keys";
import { STELLAR_TESTNET, type StellarAsset } from "@/lib/protocol/stellar/networks";
import { accountOf } from "@/lib/protocol/stellar/read-transfer";
import { HostError, invoke } from "./invoke";
import { type Changes, type MoveFault, move, openAccount, spendable } from "./state";

/** What a transaction's operations share. `sponsors` has the sponsor of each account that is being sponsored now. */
export type Context = {
  changes: Changes;
  tx: xdr.Transaction;
  sponsors: Map<string, string>;
  events: xdr.ContractEvent[];
};

const { OperationResultTr: Result } = xdr;

export function applyOperation(context: Context, operation: xdr.Operation): xdr.OperationResult {
  const source = accountOf(operation.sourceAccount() ?? context.tx.sourceAccount());
  if (!context.changes.get(accountKey(source))) return xdr.OperationResult.opNoAccount();
  const result = run(context, source, operation.body());
  return result ? xdr.OperationResult.opInner(result) : xdr.OperationResult.opNotSupported();
}

export function succeeded(result: xdr.OperationResult): boolean {
  return result.switch().name === "opInner" && result.tr().value().switch().value === 0;
}

function run(context: Context, source: string, body: xdr.OperationBody): xdr.OperationResultTr | undefined {
  switch (body.switch().name) {
    case "createAccount":
      return Result.createAccount(createAccount(context, source, body.createAccountOp()));
    case "payment":
      return Result.payment(pay(context, source, body.paymentOp()));
    case "changeTrust":
      return Result.changeTrust(changeTrust(context, source, body.changeTrustOp()));
    case "invokeHostFunction":
      return Result.invokeHostFunction(invokeWithin(context, source, body.invokeHostFunctionOp()));
    case "beginSponsoringFutureReserves": {
      const results = xdr.BeginSponsoringFutureReservesResult;
      const sponsored = addressOf(body.beginSponsoringFutureReservesOp().sponsoredId());
      if (context.sponsors.has(sponsored))
        return Result.beginSponsoringFutureReserves(results.beginSponsoringFutureReservesAlreadySponsored());
      context.sponsors.set(sponsored, source);
      return Result.beginSponsoringFutureReserves(results.beginSponsoringFutureReservesSuccess());
    }
    case "endSponsoringFutureReserves":
      return Result.endSponsoringFutureReserves(
        context.sponsors.delete(source)
          ? xdr.EndSponsoringFutureReservesResult.endSponsoringFutureReservesSuccess()
          : xdr.EndSponsoringFutureReservesResult.endSponsoringFutureReservesNotSponsored(),
      );
    default:
      return undefined;
  }
}

function createAccount(context: Context, from: string, op: xdr.CreateAccountOp): xdr.CreateAccountResult {
  const [to, amount] = [addressOf(op.destination()), op.startingBalance().toBigInt()];
  if (amount < 0n) return xdr.CreateAccountResult.createAccountMalformed();
  if (context.changes.get(accountKey(to))) return xdr.CreateAccountResult.createAccountAlreadyExist();
  openAccount(context.changes, to);
  if (move(context.changes, { asset: STELLAR_TESTNET.xlm, from, to, amount }))
    return xdr.CreateAccountResult.createAccountUnderfunded();
  return reserve(context, to, 2)
    ? xdr.CreateAccountResult.createAccountSuccess()
    : xdr.CreateAccountResult.createAccountLowReserve();
}

const PAYMENT_FAULTS: Record<MoveFault, xdr.PaymentResult> = {
  "no destination": xdr.PaymentResult.paymentNoDestination(),
  "no trustline": xdr.PaymentResult.paymentNoTrust(),
  "source has no trustline": xdr.PaymentResult.paymentSrcNoTrust(),
  underfunded: xdr.PaymentResult.paymentUnderfunded(),
  "line full": xdr.PaymentResult.paymentLineFull(),
};

function pay({ changes }: Context, from: string, op: xdr.PaymentOp): xdr.PaymentResult {
  const amount = op.amount().toBigInt();
  if (amount <= 0n) return xdr.PaymentResult.paymentMalformed();
  const fault = move(changes, { asset: assetOf(op.asset()), from, to: accountOf(op.destination()), amount });
  return fault ? PAYMENT_FAULTS[fault] : xdr.PaymentResult.paymentSuccess();
}

/** A limit of 0, which would remove the line, is refused. */
function changeTrust(context: Context, source: string, op: xdr.ChangeTrustOp): xdr.ChangeTrustResult {
  const { changes } = context;
  if (!op.line().switch().name.startsWith("assetTypeCredit"))
    return xdr.ChangeTrustResult.changeTrustMalformed();
  const asset = assetOf(xdr.Asset.fromXDR(op.line().toXDR()));
  if (!asset.issuer || !changes.get(accountKey(asset.issuer)))
    return xdr.ChangeTrustResult.changeTrustNoIssuer();
  const [key, limit] = [holdingKey(asset, source), op.limit().toBigInt()];
  const line = changes.get(key);
  if (limit <= 0n || limit < BigInt(line?.balance ?? 0))
    return xdr.ChangeTrustResult.changeTrustInvalidLimit();
  changes.update(key, { balance: line?.balance ?? "0", limit: String(limit) });
  if (line) return xdr.ChangeTrustResult.changeTrustSuccess();
  changes.count(accountKey(source), "subentries", 1);
  return reserve(context, source, 1)
    ? xdr.ChangeTrustResult.changeTrustSuccess()
    : xdr.ChangeTrustResult.changeTrustLowReserve();
}

/** A call fails if it touches an entry that its transaction did not declare. */
function invokeWithin(
  context: Context,
  source: string,
  op: xdr.InvokeHostFunctionOp,
): xdr.InvokeHostFunctionResult {
  const footprint = context.tx.ext().sorobanData().resources().footprint();
  const [readOnly = [], writable = []] = [footprint.readOnly(), footprint.readWrite()].map((keys) =>
    keys.map((key) => key.toXDR("base64")),
  );
  try {
    const { event, read } = invoke(context.changes, op, source);
    const isDeclared =
      read.every((key) => readOnly.includes(key) || writable.includes(key)) &&
      [...context.changes.written.keys()].every((key) => writable.includes(key));
    if (isDeclared) {
      context.events.push(event);
      return xdr.InvokeHostFunctionResult.invokeHostFunctionSuccess(Buffer.alloc(32));
    }
  } catch (error) {
    if (!(error instanceof HostError)) throw error;
  }
  return xdr.InvokeHostFunctionResult.invokeHostFunctionTrapped();
}

/** Puts new reserves on the owner's sponsor, if it has one now. Gives whether whoever bears them can. */
function reserve({ changes, sponsors }: Context, owner: string, count: number): boolean {
  const sponsor = sponsors.get(owner);
  if (sponsor) {
    changes.count(accountKey(sponsor), "sponsoring", count);
    changes.count(accountKey(owner), "sponsored", count);
  }
  const bearer = changes.get(accountKey(sponsor ?? owner));
  return bearer !== undefined && spendable(bearer) >= 0n;
}

function assetOf(encoded: xdr.Asset): StellarAsset {
  const asset = Asset.fromOperation(encoded);
  const contract = asset.contractId(STELLAR_TESTNET.passphrase);
  return { code: asset.getCode(), issuer: asset.getIssuer() ?? null, contract };
}

function addressOf(id: xdr.AccountId): string {
  return StrKey.encodeEd25519PublicKey(id.ed25519());
}
