// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IPermit2} from "../swaps/Permit2Witness.sol";
import {Permit2Proxy} from "./Permit2Proxy.sol";

/// @notice Lets anyone send a Permit2 signature's whole amount to the recipient that it names.
contract ExactPermit2Proxy is Permit2Proxy {
    struct Witness {
        address to;
        uint256 validAfter;
    }

    string private constant WITNESS = "Witness(address to,uint256 validAfter)";

    function settle(
        IPermit2.PermitTransferFrom calldata permit,
        address owner,
        Witness calldata witness,
        bytes calldata signature
    ) external {
        _pay(permit, owner, witness, signature);
        emit Settled();
    }

    function settleWithPermit(
        EIP2612Permit calldata approval,
        IPermit2.PermitTransferFrom calldata permit,
        address owner,
        Witness calldata witness,
        bytes calldata signature
    ) external {
        _approve(approval, permit, owner);
        _pay(permit, owner, witness, signature);
        emit SettledWithPermit();
    }

    function _pay(
        IPermit2.PermitTransferFrom calldata permit,
        address owner,
        Witness calldata witness,
        bytes calldata signature
    ) private {
        PERMIT2.permitWitnessTransferFrom(
            permit,
            _transfer(witness.to, permit.permitted.amount, witness.validAfter),
            owner,
            keccak256(abi.encode(keccak256(bytes(WITNESS)), witness)),
            _typeString(WITNESS),
            signature
        );
    }
}
