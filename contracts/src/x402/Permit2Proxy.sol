// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20Permit} from "@openzeppelin/contracts/token/ERC20/extensions/IERC20Permit.sol";
import {IPermit2} from "../swaps/Permit2Witness.sol";

// solhint-disable not-rely-on-time, no-empty-blocks

/// @notice What the two x402 Permit2 proxies share. They stand in on the local chains for the ones that the x402
/// project has deployed on public chains, and have those contracts' ABI.
abstract contract Permit2Proxy {
    struct EIP2612Permit {
        uint256 value;
        uint256 deadline;
        bytes32 r;
        bytes32 s;
        uint8 v;
    }

    IPermit2 public constant PERMIT2 = IPermit2(0x000000000022D473030F116dDEE9F6B43aC78BA3);

    event Settled();
    event SettledWithPermit();

    error InvalidAmount();
    error InvalidDestination();
    error PaymentTooEarly();
    error Permit2612AmountMismatch();

    function _approve(
        EIP2612Permit calldata approval,
        IPermit2.PermitTransferFrom calldata permit,
        address owner
    ) internal {
        if (approval.value != permit.permitted.amount) {
            revert Permit2612AmountMismatch();
        }
        // If someone has sent this approval first, the transfer works all the same.
        try IERC20Permit(permit.permitted.token)
            .permit(
                owner, address(PERMIT2), approval.value, approval.deadline, approval.v, approval.r, approval.s
            ) {}
            catch {}
    }

    function _transfer(address to, uint256 amount, uint256 validAfter)
        internal
        view
        returns (IPermit2.SignatureTransferDetails memory)
    {
        if (amount == 0) revert InvalidAmount();
        if (to == address(0)) revert InvalidDestination();
        if (block.timestamp < validAfter) revert PaymentTooEarly();
        return IPermit2.SignatureTransferDetails(to, amount);
    }

    function _typeString(string memory witnessType) internal pure returns (string memory) {
        return string.concat("Witness witness)TokenPermissions(address token,uint256 amount)", witnessType);
    }
}
