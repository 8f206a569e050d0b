export { encryptAmount } from "@/lib/protocol/confidential/amount";
export type { Failure, Outcome, RequestKind } from "@/lib/protocol/confidential/requests";
export { ConfidentialError } from "@/lib/protocol/confidential/seal";
export {
  openBalance,
  randomViewerKey,
  type ViewerKey,
  viewerKeyOf,
} from "@/lib/protocol/confidential/viewer";
export { ConfidentialTokenError } from "./errors";
export { depositCallbackFees, expireRequest, withdrawCallbackFees } from "./fees";
export {
  getCallbackFees,
  getRequest,
  type Progress,
  type Queued,
  type RequestId,
  type RequestStatus,
  waitForCallback,
} from "./requests";
export { sendEncrypted, type SendParameters } from "./send";
export { burn, mint } from "./supply";
export { deriveViewerKey, getBalance, getViewer, registerViewerKey } from "./viewer";
export { getReleasable, type PublicAmount, release, unwrap, wrap } from "./wrap";
