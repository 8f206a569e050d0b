// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IPermit2} from "../swaps/Permit2Witness.sol";
import {Permit2Proxy} from "./Permit2Proxy.sol";

/// @notice Lets the facilitator that a Permit2 signature names send up to its amount, once, to its recipient.
contract UptoPermit2Proxy is Permit2Proxy {
    struct Witness {
        address to;
        address facilitator;
        uint256 validAfter;
    }

    string private constant WITNESS = "Witness(address to,address facilitator,uint256 validAfter)";

    error AmountExceedsPermitted();
    error UnauthorizedFacilitator();

    function settle(
        IPermit2.PermitTransferFrom calldata permit,
        uint256 amount,
        address owner,
        Witness calldata witness,
        bytes calldata signature
    ) external {
        _pay(permit, amount, owner, witness, signature);
        emit Settled();
    }

    function settleWithPermit(
        EIP2612Permit calldata approval,
        IPermit2.PermitTransferFrom calldata permit,
        uint256 amount,
        address owner,
        Witness calldata witness,
        bytes calldata signature
    ) external {
        _approve(approval, permit, owner);
        _pay(permit, amount, owner, witness, signature);
        emit SettledWithPermit();
    }

    function _pay(
        IPermit2.PermitTransferFrom calldata permit,
        uint256 amount,
        address owner,
        Witness calldata witness,
        bytes calldata signature
    ) private {
        if (msg.sender != witness.facilitator) revert UnauthorizedFacilitator();
        if (amount > permit.permitted.amount) revert AmountExceedsPermitted();
        PERMIT2.permitWitnessTransferFrom(
            permit,
            _transfer(witness.to, amount, witness.validAfter),
            owner,
            keccak256(abi.encode(keccak256(bytes(WITNESS)), witness)),
            _typeString(WITNESS),
            signature
        );
    }
}
