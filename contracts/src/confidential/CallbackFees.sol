// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {AccessManaged} from "@openzeppelin/contracts/access/manager/AccessManaged.sol";
import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";

/// @notice Deposits of the native token, from which each request pays for its callback.
abstract contract CallbackFees is AccessManaged {
    uint96 public callbackFee;
    address public operator;
    mapping(address holder => uint256) public ethBalanceOf;

    event CallbackFeeSet(uint256 fee);
    event OperatorSet(address indexed operator);

    error CallbackFeeMissing(address payer, uint256 held, uint256 needed);
    error DepositTooSmall(uint256 held, uint256 wanted);

    receive() external payable {
        deposit(msg.sender);
    }

    /// @notice Requests that are already queued keep the fee that they paid.
    function setCallbackFee(uint256 fee) external restricted {
        callbackFee = SafeCast.toUint96(fee);
        emit CallbackFeeSet(fee);
    }

    function setOperator(address account) external restricted {
        operator = account;
        emit OperatorSet(account);
    }

    function withdraw(uint256 amount, address receiver) external {
        uint256 held = ethBalanceOf[msg.sender];
        if (held < amount) revert DepositTooSmall(held, amount);
        ethBalanceOf[msg.sender] = held - amount;
        Address.sendValue(payable(receiver), amount);
    }

    function deposit(address receiver) public payable {
        ethBalanceOf[receiver] += msg.value;
    }

    /// @dev What the call carries is deposited first, so that one transaction can do both.
    function _takeFee(address payer) internal returns (uint96 fee) {
        if (msg.value > 0) deposit(msg.sender);
        fee = callbackFee;
        uint256 held = ethBalanceOf[payer];
        if (held < fee) revert CallbackFeeMissing(payer, held, fee);
        ethBalanceOf[payer] = held - fee;
    }
}
