// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Parties} from "./Parties.t.sol";
import {TwoChains} from "./TwoChains.t.sol";

/// @notice Tries every step on any swap, in order or not. Only the committee holds back: it signs what it has seen.
contract Traders is Parties {
    enum Action {
        Request,
        RaiseFee,
        Fill,
        Repay,
        Stage,
        Close,
        Prove,
        Refund,
        WithdrawFees,
        Upgrade
    }

    /// @dev Each swap has its own recipient and refund address, so balances alone tell what became of it.
    struct Swap {
        bytes32 id;
        address recipient;
        address refundTo;
        uint256 amountIn;
        uint256 solverFee;
    }

    uint256 private constant RAISE = 0.1e18;

    TwoChains private immutable CHAINS;
    Swap[] private swaps;
    uint256 private steps;
    mapping(Action => uint256) public succeeded;
    mapping(Action => uint256) public refused;

    constructor(TwoChains chains) {
        CHAINS = chains;
    }

    /// @dev The seed is hashed because the fuzzer favours a few values, and every action should get its turn.
    function act(uint256 seed) external {
        uint256 random = uint256(keccak256(abi.encode(seed, ++steps)));
        Action action = swaps.length == 0 ? Action.Request : Action(random % 10);
        random >>= 8;
        if (action == Action.Request) return _request(random);
        // Recent swaps are picked so that one swap meets many steps.
        Swap storage swap = swaps[swaps.length - 1 - (random % (swaps.length < 3 ? swaps.length : 3))];
        // Chance alone would seldom take a swap through all four steps of a refund.
        if ((random >> 8) % 3 == 0) action = _due(swap.id, (random >> 16) % 2 == 0, action);
        bytes memory step = _step(action, swap, random >> 24);
        if (step.length == 0) return;
        // solhint-disable-next-line avoid-low-level-calls
        (bool done,) = address(CHAINS).call(step);
        ++(done ? succeeded : refused)[action];
        if (done && action == Action.RaiseFee) swap.solverFee += RAISE;
    }

    function all() external view returns (Swap[] memory) {
        return swaps;
    }

    function _request(uint256 random) private {
        (uint256 amountIn, uint256 fee) = (1 + (random % 100e18), 1 + ((random >> 128) % 1e18));
        address recipient = address(uint160(0x10000 + swaps.length));
        address refundTo = address(uint160(0x20000 + swaps.length));
        bytes32 id = CHAINS.requestFor(recipient, amountIn, amountIn, fee);
        swaps.push(Swap(id, recipient, refundTo, amountIn, fee));
        ++succeeded[Action.Request];
    }

    function _due(bytes32 id, bool cancels, Action otherwise) private view returns (Action) {
        (State state, Outcome outcome) = (CHAINS.stateOf(id), CHAINS.outcomeOf(id));
        if (state > State.Refundable) return otherwise;
        if (state == State.Refundable) return Action.Refund;
        if (outcome == Outcome.Closed) return Action.Prove;
        if (outcome == Outcome.Filled) return Action.Repay;
        if (!cancels) return Action.Fill;
        return state == State.Open ? Action.Stage : Action.Close;
    }

    /// @return A call to `TwoChains`, or nothing where the committee would not sign.
    function _step(Action action, Swap storage swap, uint256 random) private view returns (bytes memory) {
        bytes32 id = swap.id;
        if (action == Action.RaiseFee) return abi.encodeCall(CHAINS.raiseFee, (id, swap.solverFee + RAISE));
        if (action == Action.Fill) return abi.encodeCall(CHAINS.fill, (id));
        if (action == Action.Stage) return abi.encodeCall(CHAINS.stage, (id));
        if (action == Action.Refund) return abi.encodeCall(CHAINS.refund, (id, swap.refundTo));
        if (action == Action.WithdrawFees) {
            return abi.encodeCall(CHAINS.withdrawFees, (address(CHAINS.tokenIn()), ADMIN));
        }
        if (action == Action.Upgrade) return abi.encodeCall(CHAINS.upgrade, (SOURCE + (random % 2)));
        if (action == Action.Close && CHAINS.stateOf(id) == State.Cancelling) {
            return abi.encodeCall(CHAINS.close, (id));
        }
        if (action == Action.Prove && CHAINS.outcomeOf(id) == Outcome.Closed) {
            return abi.encodeCall(CHAINS.prove, (id));
        }
        if (action != Action.Repay || CHAINS.outcomeOf(id) != Outcome.Filled) return "";
        if (random % 2 == 0) return abi.encodeCall(CHAINS.repay, (id));
        return abi.encodeCall(CHAINS.repayBatch, (PAYOUT, _batch(id, random >> 8)));
    }

    /// @dev Filled swaps, whether or not they are repaid, and often the same one twice.
    function _batch(bytes32 filled, uint256 random) private view returns (bytes32[] memory ids) {
        ids = new bytes32[](3);
        ids[0] = filled;
        for (uint256 i = 1; i < 3; ++i) {
            bytes32 other = swaps[(random >> (16 * i)) % swaps.length].id;
            ids[i] = CHAINS.outcomeOf(other) == Outcome.Filled ? other : filled;
        }
    }
}
