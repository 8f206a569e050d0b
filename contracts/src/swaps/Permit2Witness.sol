// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ISwaps} from "./ISwaps.sol";

interface IPermit2 {
    struct TokenPermissions {
        address token;
        uint256 amount;
    }

    struct PermitTransferFrom {
        TokenPermissions permitted;
        uint256 nonce;
        uint256 deadline;
    }

    struct SignatureTransferDetails {
        address to;
        uint256 requestedAmount;
    }

    function permitWitnessTransferFrom(
        PermitTransferFrom calldata permit,
        SignatureTransferDetails calldata transferDetails,
        address owner,
        bytes32 witness,
        string calldata witnessTypeString,
        bytes calldata signature
    ) external;
}

/// @notice Moves tokens by a Permit2 signature that names the whole request or fill. The router is the spender.
library Permit2Witness {
    IPermit2 private constant PERMIT2 = IPermit2(0x000000000022D473030F116dDEE9F6B43aC78BA3);
    string private constant REQUEST =
        "SwapRequestWitness(address router,address tokenIn,address tokenOut,uint256 amountIn,uint256 amountOut,uint256 solverFee,uint256 dstChainId,address recipient,bytes additionalData)";
    string private constant FILL = "RelayerWitness(bytes32 requestId,address recipient,bytes additionalData)";
    string private constant PERMISSIONS = "TokenPermissions(address token,uint256 amount)";

    function pull(ISwaps.RequestCrossChainSwapPermit2Params calldata p, bytes memory hookHashes) internal {
        uint256 total = p.amountIn + p.solverFee;
        bytes32 witness = keccak256(
            abi.encode(
                keccak256(bytes(REQUEST)),
                address(this),
                p.tokenIn,
                p.tokenOut,
                p.amountIn,
                p.amountOut,
                p.solverFee,
                p.dstChainId,
                p.recipient,
                keccak256(hookHashes)
            )
        );
        PERMIT2.permitWitnessTransferFrom(
            IPermit2.PermitTransferFrom(
                IPermit2.TokenPermissions(p.tokenIn, total), p.permitNonce, p.permitDeadline
            ),
            IPermit2.SignatureTransferDetails(address(this), total),
            p.requester,
            witness,
            string.concat("SwapRequestWitness witness)", REQUEST, PERMISSIONS),
            p.signature
        );
    }

    function deliver(ISwaps.RelayTokensPermit2Params calldata p) internal {
        bytes32 refundTo = keccak256(abi.encode(p.solverRefundAddress));
        PERMIT2.permitWitnessTransferFrom(
            IPermit2.PermitTransferFrom(
                IPermit2.TokenPermissions(p.tokenOut, p.amountOut), p.permitNonce, p.permitDeadline
            ),
            IPermit2.SignatureTransferDetails(p.recipient, p.amountOut),
            p.solver,
            keccak256(abi.encode(keccak256(bytes(FILL)), p.requestId, p.recipient, refundTo)),
            string.concat("RelayerWitness witness)", FILL, PERMISSIONS),
            p.signature
        );
    }
}
