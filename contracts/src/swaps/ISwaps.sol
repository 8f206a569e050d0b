// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Hook} from "./HookExecutor.sol";

/// @notice The router's types, events and errors. Those that onlyswaps v0.7.0 has keep its names and layouts.
/// @dev The router assumes that a mapped token does not rebase, and that its amounts fit in 128 bits.
interface ISwaps {
    /// @notice A swap on its source chain. `Refundable` means that the destination is proved closed to it.
    enum State {
        None,
        Open,
        Cancelling,
        Refundable,
        Repaid,
        Refunded
    }

    /// @notice A swap on its destination chain. It is set once, which keeps a fill and a refund apart.
    enum Outcome {
        None,
        Filled,
        Closed
    }

    struct Standing {
        State state;
        uint64 dstChainId;
        Outcome outcome;
        address solver;
    }

    struct SwapRequestParameters {
        address sender;
        address recipient;
        address tokenIn;
        address tokenOut;
        uint256 amountOut;
        uint256 srcChainId;
        uint256 dstChainId;
        uint256 verificationFee;
        uint256 solverFee;
        uint256 nonce;
        bool executed;
        uint256 requestedAt;
    }

    struct SwapRequestParametersWithHooks {
        address sender;
        address recipient;
        address tokenIn;
        address tokenOut;
        uint256 amountIn;
        uint256 amountOut;
        uint256 srcChainId;
        uint256 dstChainId;
        uint256 verificationFee;
        uint256 solverFee;
        uint256 nonce;
        bool executed;
        uint256 requestedAt;
        Hook[] preHooks;
        Hook[] postHooks;
    }

    struct SwapRequestReceipt {
        bytes32 requestId;
        uint256 srcChainId;
        uint256 dstChainId;
        address tokenIn;
        address tokenOut;
        bool fulfilled;
        address solver;
        address recipient;
        uint256 amountOut;
        uint256 fulfilledAt;
    }

    struct RequestCrossChainSwapPermit2Params {
        address requester;
        address tokenIn;
        address tokenOut;
        uint256 amountIn;
        uint256 amountOut;
        uint256 solverFee;
        uint256 dstChainId;
        address recipient;
        uint256 permitNonce;
        uint256 permitDeadline;
        bytes signature;
        Hook[] preHooks;
        Hook[] postHooks;
    }

    struct RelayTokensPermit2Params {
        address solver;
        address solverRefundAddress;
        bytes32 requestId;
        address sender;
        address recipient;
        address tokenIn;
        address tokenOut;
        uint256 amountOut;
        uint256 srcChainId;
        uint256 nonce;
        uint256 permitNonce;
        uint256 permitDeadline;
        bytes signature;
        Hook[] preHooks;
        Hook[] postHooks;
    }

    /// @notice What a request's id commits to, beside its hooks.
    struct Terms {
        address sender;
        address recipient;
        address tokenIn;
        address tokenOut;
        uint256 amountOut;
        uint256 srcChainId;
        uint256 dstChainId;
        uint256 nonce;
    }

    event SwapRequested(bytes32 indexed requestId, uint256 indexed srcChainId, uint256 indexed dstChainId);
    event SwapRequestSolverFeeUpdated(bytes32 indexed requestId);
    event SwapRequestFulfilled(
        bytes32 indexed requestId, uint256 indexed srcChainId, uint256 indexed dstChainId
    );
    event SolverPayoutFulfilled(bytes32 indexed requestId);
    event SwapRequestCancellationStaged(bytes32 indexed requestId, address indexed user, uint256 initiatedAt);
    event SwapRequestRefundClaimed(
        bytes32 indexed requestId, address indexed user, address indexed recipient, uint256 amount
    );
    event SwapRequestCancellationWindowUpdated(uint256 newSwapRequestCancellationWindow);
    event VerificationFeeBpsUpdated(uint256 newFeeBps);
    event VerificationFeeWithdrawn(address indexed token, address indexed recipient, uint256 amountOut);
    event BLSValidatorUpdated(address indexed blsValidator);
    event DestinationChainIdPermitted(uint256 chainId);
    event DestinationChainIdBlocked(uint256 chainId);
    event TokenMappingAdded(uint256 dstChainId, address dstToken, address srcToken);
    event TokenMappingRemoved(uint256 dstChainId, address dstToken, address srcToken);

    /// @notice This and the next two carry what the events above leave out, so that logs alone tell a swap's story.
    event SwapOpened(
        bytes32 indexed requestId,
        Terms terms,
        uint256 amountIn,
        uint256 verificationFee,
        uint256 solverFee,
        bool hooked
    );
    event SolverFeeRaised(bytes32 indexed requestId, uint256 solverFee);
    event SwapFilled(bytes32 indexed requestId, address indexed solver);
    event SwapClosed(bytes32 indexed requestId);
    event SwapRefundable(bytes32 indexed requestId, uint256 refundableAt);
    event TokenParitySet(
        uint256 dstChainId, address dstToken, address srcToken, uint256 srcUnit, uint256 dstUnit
    );
    event FeeExemptionSet(address indexed sender, bool exempt);

    error AlreadyFulfilled();
    error DestinationChainIdNotSupported(uint256 dstChainId);
    error FeeBpsExceedsThreshold(uint256 maxFeeBps);
    error FeeOnTransferNotSupported(address token);
    error FeeTooLow();
    error InvalidFeeBps();
    error InvalidTokenOrRecipient();
    error NewFeeTooLow(uint256 newFee, uint256 currentFee);
    error SourceChainIdShouldBeDifferentFromDestination(uint256 srcChainId, uint256 dstChainId);
    error SwapIsClosed();
    error SwapMayStillBeFilled();
    error SwapRequestCancellationAlreadyStaged();
    error SwapRequestCancellationNotStaged();
    error SwapRequestCancellationWindowNotPassed();
    error SwapRequestParametersMismatch();
    error TokenMappingAlreadyExists();
    error TokenNotSupported();
    error TokensNotAtParity();
    error UnauthorisedCaller();
    error UnknownSwap();
    error ZeroAddress();
    error ZeroAmount();
}
