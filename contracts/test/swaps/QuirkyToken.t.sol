// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {DevPermitToken} from "../../src/token/DevPermitToken.sol";

/// @notice A permit token that can be made to take a fee, to return nothing, or to call back during a transfer.
contract QuirkyToken is DevPermitToken {
    bool private takesFee;
    bool private silent;
    address private target;
    bytes private callback;

    constructor(address minter) DevPermitToken("Quirky", "QRK", minter) {}

    function takeFee() external {
        takesFee = true;
    }

    function returnNothing() external {
        silent = true;
    }

    /// @notice The next transfer makes this call, and fails if it does.
    function callBack(address to, bytes calldata data) external {
        (target, callback) = (to, data);
    }

    function transfer(address to, uint256 value) public override returns (bool) {
        return _answer(super.transfer(to, value));
    }

    function transferFrom(address from, address to, uint256 value) public override returns (bool) {
        return _answer(super.transferFrom(from, to, value));
    }

    function _update(address from, address to, uint256 value) internal override {
        super._update(from, to, value);
        if (takesFee) super._update(to, address(0), 1);
        address callee = target;
        delete target;
        if (callee != address(0)) Address.functionCall(callee, callback);
    }

    function _answer(bool result) private view returns (bool) {
        if (!silent) return result;
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            return(0, 0)
        }
    }
}
