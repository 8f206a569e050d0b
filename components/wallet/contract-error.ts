import { isHex, toFunctionSelector, type Hex } from "viem";
import { describeWalletError } from "./wallet-error";

const REVERTS = {
  "FeeTooLow(uint256)": "The price has risen since it was quoted. Close this and start again.",
  "ConditionAlreadyMet()":
    "The chain has reached that block or time, so its key is public. Choose a later one.",
  "UnknownRequest()": "There is no such request on this network.",
  "NothingToRetry()": "There is no failed delivery to retry. Someone may have retried it already.",
  "FailedCall()": "The receiving contract refused the call.",
  "NothingToClaim()": "This request has not been answered, so it has no change yet.",
  "NotRequester()": "Only the account that made the request can claim its change.",
  "NotPlayer()": "Only the account that rolled can claim the change.",
  "InsufficientBalance()": "The subscription does not hold enough. Fund it first.",
  "InvalidConsumer(uint256,address)": "That address is not a consumer of the subscription.",
  "InvalidSubscription()": "There is no such subscription. It may have been cancelled.",
  "MustBeSubOwner(address)": "Only the subscription’s owner can do this.",
  "TooManyConsumers()": "The subscription has as many consumers as it can have. Remove one first.",
  "PendingRequestExists()":
    "A request of this subscription is still waiting. You can withdraw its balance meanwhile.",
  "FailedToSendNative()": "The recipient refused the money.",
  "BiddingClosed()": "The auction’s end block has passed.",
  "BiddingStillOpen()": "Bidding has not ended yet.",
  "TooManyBids()": "This auction takes no more bids.",
  "DepositBelowReserve()": "The deposit does not cover the reserve.",
  "NotSettled()": "The auction has to be settled first.",
  "NothingToWithdraw()": "This account has nothing to withdraw here.",
  "AlreadyFulfilled()": "This swap has already ended.",
  "UnauthorisedCaller()": "Only the account that sent the swap can do this.",
  "NewFeeTooLow(uint256,uint256)": "The solver fee is already that high.",
  "TokenNotSupported()": "The router does not swap between these two tokens.",
  "DestinationChainIdNotSupported(uint256)": "The router does not swap to that network.",
  "FeeOnTransferNotSupported(address)": "This token takes a fee on each transfer, so it cannot be swapped.",
  "SwapRequestCancellationAlreadyStaged()": "This swap is already being cancelled.",
  "SwapRequestCancellationWindowNotPassed()": "The router’s wait before a refund is not over yet.",
  "SwapMayStillBeFilled()": "The committee has not yet proved that the swap can no longer be filled.",
  "ERC20InsufficientBalance(address,uint256,uint256)": "This account does not hold enough of the token.",
  "ERC20InsufficientAllowance(address,uint256,uint256)":
    "The approval no longer covers this. If you sent it before, it went through; otherwise close this and start again.",
  "InvalidNonce()": "This permit was already used, so its swap exists. Close this and see the history.",
  "SignatureExpired(uint256)": "The permit has expired. Close this and start again.",
  "CallbackFeeMissing(address,uint256,uint256)":
    "Your fee deposit no longer covers the callback. Close this and start again.",
  "DepositTooSmall(uint256,uint256)": "Your fee deposit does not hold that much.",
  "ERC20InvalidReceiver(address)": "Tokens cannot be sent to that address.",
  "NotEnoughToRelease(uint256,uint256)":
    "That much is no longer held for you. It may have been minted since.",
  "NotOverdue(uint256)": "This request has ended, or has not yet waited an hour by the chain’s clock.",
  "ChainNotConnected()": "These two networks are not connected.",
  "WrongFee(uint256)": "The fee has changed since it was quoted. Close this and start again.",
  "ReceiverFailed(bytes)": "The receiver still refuses this message. It can be retried again later.",
};

const BY_SELECTOR = new Map<string, string>(
  Object.entries(REVERTS).map(([signature, sentence]) => [toFunctionSelector(signature), sentence]),
);

/** Nodes and wallets nest what a contract reverted with at different depths. */
function revertData(error: unknown): Hex | undefined {
  if (typeof error !== "object" || error === null) return isHex(error) ? error : undefined;
  const { data, raw, cause } = error as Record<string, unknown>;
  return revertData(raw) ?? revertData(data) ?? revertData(cause);
}

/** A plain sentence for a contract's refusal, or else for the wallet's or the node's error. */
export function describeContractError(error: Error): string {
  return BY_SELECTOR.get(revertData(error)?.slice(0, 10) ?? "") ?? describeWalletError(error);
}
