// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20Metadata} from "@openzeppelin/contracts/token/ERC20/extensions/IERC20Metadata.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {ConfidentialToken} from "./ConfidentialToken.sol";
import {Kind, Outcome, Request, Setup} from "./ConfidentialTypes.sol";

/// @notice A confidential token backed one to one by an ordinary one. It always holds `totalSupply()` plus
/// `totalRequestedMints()` of it, and `burn` pays out as `withdrawTo` does. Amounts that go in or out are public.
contract ConfidentialWrapper is ConfidentialToken {
    uint256 private constant PAYOUT_GAS = 200_000;

    IERC20Metadata private immutable UNDERLYING;
    uint8 private immutable DECIMALS;

    /// @notice What is held for an account and not minted, all of which `releaseTo` can take.
    mapping(address account => uint256) public requestedMints;
    uint256 public totalRequestedMints;

    /// @dev The part of `requestedMints` that no pending mint stands for.
    mapping(address account => uint256) private _idle;
    mapping(address account => uint256[] ids) private _mints;

    event PayoutHeld(uint256 indexed id, address indexed holder, uint256 value);

    error NothingDeposited();
    error UnderlyingFellShort();
    error NotEnoughToRelease(uint256 held, uint256 wanted);
    error PayoutNeedsMoreGas();

    constructor(Setup memory setup, IERC20Metadata underlyingToken) ConfidentialToken(setup) {
        (UNDERLYING, DECIMALS) = (underlyingToken, underlyingToken.decimals());
    }

    /// @notice From here on the deposit is `account`'s, who alone can release it.
    function depositFor(address account, uint256 value) external payable nonReentrant returns (bool) {
        if (value == 0) revert NothingDeposited();
        _mints[account].push(_queueMint(account, value));
        _hold(account, value);
        uint256 before = _backing();
        SafeERC20.safeTransferFrom(UNDERLYING, msg.sender, address(this), value);
        if (_backing() < before + value) revert UnderlyingFellShort();
        return true;
    }

    function withdrawTo(address account, uint256 value) external payable returns (bool) {
        _queueOwn(Kind.Burn, msg.sender, account, value);
        return true;
    }

    /// @notice Pays out what is held for the caller, with no need of the committee. Pending mints are cancelled for good,
    /// newest first, until `value` is covered. What is left of a cancelled one stays to be released.
    function releaseTo(address account, uint256 value) external nonReentrant {
        if (account == address(this)) revert ERC20InvalidReceiver(account);
        uint256 held = requestedMints[msg.sender];
        if (held < value) revert NotEnoughToRelease(held, value);
        uint256[] storage ids = _mints[msg.sender];
        while (_idle[msg.sender] < value) {
            uint256 id = ids[ids.length - 1];
            ids.pop();
            if (_requests[id].outcome == Outcome.Pending) _cancel(id, Outcome.Released);
        }
        _idle[msg.sender] -= value;
        _letGo(msg.sender, value);
        SafeERC20.safeTransfer(UNDERLYING, account, value);
    }

    /// @dev A call of its own, so that a payout has its own gas and is undone whole if it fails.
    function payOut(address to, uint256 value) external {
        if (msg.sender != address(this)) revert ERC20InvalidSender(msg.sender);
        SafeERC20.safeTransfer(UNDERLYING, to, value);
    }

    function underlying() external view returns (IERC20Metadata) {
        return UNDERLYING;
    }

    function decimals() public view override returns (uint8) {
        return DECIMALS;
    }

    function _afterEnd(uint256 id, Request storage request) internal override {
        super._afterEnd(id, request);
        bool done = request.outcome == Outcome.Done;
        if (request.kind == Kind.Burn && done) _payOut(id, request.from, request.to, request.value);
        if (request.kind != Kind.Mint) return;
        if (done) _letGo(request.to, request.value);
        else _idle[request.to] += request.value;
    }

    /// @dev A refusal by the underlying token must not hold up the queue, so the money then waits for `releaseTo`.
    function _payOut(uint256 id, address holder, address to, uint256 value) private {
        // Or the callback's sender could make a payout fail by giving it too little gas.
        if (gasleft() < PAYOUT_GAS + 10_000) revert PayoutNeedsMoreGas();
        try this.payOut{gas: PAYOUT_GAS}(to, value) {
            return;
        } catch {
            _hold(holder, value);
            _idle[holder] += value;
            emit PayoutHeld(id, holder, value);
        }
    }

    function _hold(address account, uint256 value) private {
        requestedMints[account] += value;
        totalRequestedMints += value;
    }

    function _letGo(address account, uint256 value) private {
        requestedMints[account] -= value;
        totalRequestedMints -= value;
    }

    function _backing() private view returns (uint256) {
        return UNDERLYING.balanceOf(address(this));
    }
}
