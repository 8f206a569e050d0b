// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Ownable} from "@openzeppelin/contracts/access/Ownable.sol";
import {Ownable2Step} from "@openzeppelin/contracts/access/Ownable2Step.sol";
import {Payout, Spend} from "./ShieldedTypes.sol";

interface IWithdraw {
    function withdraw(Spend calldata spend, Payout calldata payout) external;
}

/// @notice Redeems a note to a stealth address, less the operator's fee. It never holds funds, and names no request.
/// @dev The proof binds the fee, so a fee that has changed since fails the redemption and takes nothing.
/// A seller who withdraws from the pool directly pays none.
contract PayoutRouter is Ownable2Step {
    uint256 public constant MAX_FEE_BPS = 500;

    IWithdraw public immutable POOL;

    uint256 public feeBps;
    address public feeRecipient;

    /// @param amount What `stealth` got, after the fee.
    event Redeemed(address indexed stealth, uint256 amount, uint256 fee);
    event FeeSet(uint256 bps, address recipient);

    error FeeTooHigh(uint256 maxBps);
    error InvalidRecipient();
    error WrongCaller(address expected);
    error WrongFee(uint256 fee, address recipient);

    /// @dev The fee goes to the owner until `setFee` names another.
    constructor(IWithdraw pool, address firstOwner, uint256 bps) Ownable(firstOwner) {
        POOL = pool;
        _setFee(bps, firstOwner);
    }

    function setFee(uint256 bps, address recipient) external onlyOwner {
        _setFee(bps, recipient);
    }

    /// @notice Anyone may send it. The payout names this router as its caller, so it cannot be sent past it.
    function redeem(Spend calldata spend, Payout calldata payout) external {
        if (payout.caller != address(this)) revert WrongCaller(address(this));
        if (payout.recipient == address(this)) revert InvalidRecipient();
        uint256 fee = feeOn(spend.amount);
        if (payout.fee != fee || (fee > 0 && payout.feeRecipient != feeRecipient)) {
            revert WrongFee(fee, feeRecipient);
        }
        POOL.withdraw(spend, payout);
        emit Redeemed(payout.recipient, spend.amount - fee, fee);
    }

    /// @notice Rounded down.
    function feeOn(uint256 amount) public view returns (uint256) {
        return amount * feeBps / 10_000;
    }

    function _setFee(uint256 bps, address recipient) private {
        if (bps > MAX_FEE_BPS) revert FeeTooHigh(MAX_FEE_BPS);
        if (recipient == address(0) || recipient == address(this) || recipient == address(POOL)) {
            revert InvalidRecipient();
        }
        (feeBps, feeRecipient) = (bps, recipient);
        emit FeeSet(bps, recipient);
    }
}
