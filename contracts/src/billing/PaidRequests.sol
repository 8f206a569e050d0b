// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {UUPSUpgradeable} from "@openzeppelin/contracts/proxy/utils/UUPSUpgradeable.sol";
import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {BLS} from "../bls/BLS.sol";
import {IPaidRequests} from "./IPaidRequests.sol";
import {Subscriptions} from "./Subscriptions.sol";

/// @notice The life of a request that the committee answers: its escrow, its callback and its charge.
/// @dev The balance is the subscriptions, plus every request's `escrow`, plus `fees`. Only `fees` is the operator's.
/// The settings are immutable, which saves each request their storage reads; changing one is an upgrade.
abstract contract PaidRequests is IPaidRequests, Subscriptions, UUPSUpgradeable {
    enum State {
        None,
        InFlight,
        Delivered,
        CallbackFailed,
        Unopenable,
        Delivering
    }

    struct Request {
        address requester;
        /// @dev What was paid while the request is in flight, and its unclaimed change afterwards.
        uint96 escrow;
        uint64 subId;
        uint32 callbackGasLimit;
        uint56 blockNumber;
        uint40 timestamp;
        State state;
        /// @dev Whether the subscription still counts this request as pending.
        bool reserved;
    }

    struct Settings {
        BLS.PointG2 publicKey;
        /// @dev Can upgrade the contract, and so take everything in it.
        address owner;
        /// @dev Sends the answers and collects the fees.
        address operator;
        /// @dev A floor, so that a price quoted by `eth_call`, where gas is free, still holds in a transaction.
        uint256 minGasPrice;
        uint256 premiumPercent;
    }

    uint32 public constant MAX_CALLBACK_GAS = 2_500_000;
    uint256 public constant ABANDONED_AFTER = 30 days;
    /// @dev In the condition's own unit, blocks or seconds. Without it, a long lock's fee could be taken back just before its answer.
    uint256 private constant OVERDUE_BY = 86_400;
    /// @dev The most that an answer costs beside its callback, and the part of that which it cannot measure.
    uint256 private constant ANSWER_GAS = 400_000;
    uint256 private constant UNMEASURED_GAS = 45_000;

    // solhint-disable immutable-vars-naming
    address public immutable owner;
    address public immutable operator;
    uint256 public immutable minGasPrice;
    uint256 public immutable premiumPercent;
    // solhint-enable immutable-vars-naming
    uint256 private immutable KEY_X1;
    uint256 private immutable KEY_X0;
    uint256 private immutable KEY_Y1;
    uint256 private immutable KEY_Y0;

    uint64 public lastRequestId;
    uint192 public fees;
    mapping(uint256 requestId => Request request) public requests;
    uint256[20] private _requestsGap;

    error NotOwner();

    constructor(Settings memory settings) {
        if (BLS.isInfinity(settings.publicKey)) revert BLS.InvalidPoint();
        (owner, operator) = (settings.owner, settings.operator);
        (minGasPrice, premiumPercent) = (settings.minGasPrice, settings.premiumPercent);
        (KEY_X1, KEY_X0) = (settings.publicKey.x[0], settings.publicKey.x[1]);
        (KEY_Y1, KEY_Y0) = (settings.publicKey.y[0], settings.publicKey.y[1]);
    }

    function retryCallback(uint256 requestId) external {
        Request storage request = requests[requestId];
        if (request.state != State.CallbackFailed) revert NothingToRetry();
        request.state = State.Delivered;
        Address.functionCall(request.requester, _callbackData(requestId));
        _emitDelivered(requestId);
    }

    function claimChange(uint256 requestId, address to) external returns (uint256 amount) {
        Request storage request = requests[requestId];
        if (msg.sender != request.requester) revert NotRequester();
        // solhint-disable-next-line not-rely-on-time
        bool old = block.timestamp >= request.timestamp + ABANDONED_AFTER;
        bool stillOwed = request.state == State.InFlight && !(old && _isDue(requestId, OVERDUE_BY));
        if (stillOwed || request.state == State.Delivering) revert NothingToClaim();
        if (request.reserved) _releaseReserve(request);
        amount = request.escrow;
        request.escrow = 0;
        emit ChangeClaimed(requestId, to, amount);
        if (amount != 0) _send(to, amount);
    }

    function withdrawFees(address to) external {
        if (msg.sender != operator) revert NotOperator();
        uint256 amount = fees;
        fees = 0;
        _send(to, amount);
    }

    function changeOf(uint256 requestId) external view returns (uint256) {
        return isInFlight(requestId) ? 0 : requests[requestId].escrow;
    }

    /// @notice The block of a request, or 0. Committee members read this before they sign.
    function requestedAt(uint256 requestId) external view returns (uint256) {
        return requests[requestId].blockNumber;
    }

    function version() external pure returns (string memory) {
        return "1.0.0";
    }

    function isInFlight(uint256 requestId) public view returns (bool) {
        return requests[requestId].state == State.InFlight;
    }

    function calculateRequestPriceNative(uint32 callbackGasLimit) public view returns (uint256) {
        return estimateRequestPriceNative(callbackGasLimit, tx.gasprice);
    }

    function estimateRequestPriceNative(uint32 callbackGasLimit, uint256 requestGasPriceWei)
        public
        view
        returns (uint256)
    {
        return _priceOf(ANSWER_GAS + callbackGasLimit, Math.max(requestGasPriceWei, minGasPrice));
    }

    function publicKey() public view returns (BLS.PointG2 memory) {
        return BLS.PointG2([KEY_X1, KEY_X0], [KEY_Y1, KEY_Y0]);
    }

    /// @param subId 0 to pay with the transaction's value. With a subscription, any value sent is added to it.
    function _open(uint32 callbackGasLimit, uint256 subId, uint256 price)
        internal
        returns (uint256 requestId)
    {
        if (callbackGasLimit > MAX_CALLBACK_GAS) {
            revert CallbackGasLimitTooHigh(MAX_CALLBACK_GAS);
        }
        uint96 escrow = SafeCast.toUint96(msg.value);
        if (subId != 0) {
            _reserve(subId, SafeCast.toUint96(price));
            escrow += uint96(price);
        } else if (escrow < price) {
            revert FeeTooLow(price);
        }
        requestId = ++lastRequestId;
        requests[requestId] = Request({
            requester: msg.sender,
            escrow: escrow,
            subId: uint64(subId),
            callbackGasLimit: callbackGasLimit,
            blockNumber: uint56(block.number),
            // solhint-disable-next-line not-rely-on-time
            timestamp: uint40(block.timestamp),
            state: State.InFlight,
            reserved: subId != 0
        });
    }

    /// @dev Calls the requester with exactly the gas it paid for. A failure is only noted: the answer is stored by now.
    function _deliver(uint256 requestId, bytes memory callbackData) internal returns (bool delivered) {
        Request storage request = requests[requestId];
        (address requester, uint256 gasLimit) = (request.requester, request.callbackGasLimit);
        // The answer is not charged yet, so the callback must not be able to claim the escrow as change.
        request.state = State.Delivering;
        // A call keeps a 64th of the gas back, and whoever sends the answer must not be able to starve the callback.
        if (gasleft() < gasLimit + gasLimit / 63 + 10_000) revert NotEnoughGasForCallback();
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            delivered := call(gasLimit, requester, 0, add(callbackData, 32), mload(callbackData), 0, 0)
        }
        request.state = delivered ? State.Delivered : State.CallbackFailed;
    }

    /// @dev The operator is paid for its own gas, from the escrow and never beyond it. An answer sent by anyone else is free.
    function _charge(uint256 requestId, uint256 gasAtStart) internal {
        Request storage request = requests[requestId];
        uint256 cost =
            msg.sender == operator ? _priceOf(gasAtStart - gasleft() + UNMEASURED_GAS, tx.gasprice) : 0;
        uint96 fee = uint96(Math.min(cost, request.escrow));
        request.escrow -= fee;
        fees += fee;
        if (request.reserved) _releaseReserve(request);
        emit RequestCharged(requestId, fee);
    }

    function _authorizeUpgrade(address) internal view override {
        if (msg.sender != owner) revert NotOwner();
    }

    function _callbackData(uint256 requestId) internal view virtual returns (bytes memory);
    function _emitDelivered(uint256 requestId) internal virtual;
    function _isDue(uint256 requestId, uint256 margin) internal view virtual returns (bool);

    function _releaseReserve(Request storage request) private {
        _release(request.subId, request.escrow);
        (request.escrow, request.reserved) = (0, false);
    }

    function _priceOf(uint256 gas, uint256 gasPrice) private view returns (uint256) {
        return gas * gasPrice * (100 + premiumPercent) / 100;
    }
}
