// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {ReentrancyGuard} from "@openzeppelin/contracts/utils/ReentrancyGuard.sol";
import {ISignatureScheme, SignatureScheme} from "../bls/ISignatureScheme.sol";
import {CallbackFees} from "./CallbackFees.sol";
import {Account, Balance, Kind, Outcome, Request, Step} from "./ConfidentialTypes.sol";
import {ViewerKeys} from "./ViewerKeys.sol";

/// @notice Encrypted balances, and the queue of requests to change them. The committee computes the head of the queue
/// off chain and signs the result. Requests end in order, so nobody can make one fail by choosing what runs first.
abstract contract RequestQueue is CallbackFees, ViewerKeys, ReentrancyGuard {
    uint256 private constant MAX_BATCH = 16;
    uint256 private constant PATIENCE = 1 hours;
    /// @dev The operator advances fees for x402 payers, who could otherwise race its callback and keep them.
    uint256 private constant OPERATOR_TURN = 10 minutes;

    ISignatureScheme public immutable VALIDATOR;

    uint256 public lastRequestId;
    /// @notice Every request before this one has ended.
    uint256 public nextInLine = 1;

    mapping(uint256 id => Request) internal _requests;
    mapping(address holder => Account) internal _accounts;

    /// @dev In both events `value` is 0 if the amount is encrypted, and `nonce` is 0 unless the kind is `Authorized`.
    event RequestQueued(
        uint256 indexed id, address indexed from, address indexed to, Kind kind, uint256 value, bytes32 nonce
    );
    event RequestEnded(
        uint256 indexed id,
        address indexed from,
        bytes32 indexed nonce,
        address to,
        Kind kind,
        uint256 value,
        Outcome outcome
    );

    error UnknownRequest(uint256 id);
    error NotOverdue(uint256 id);
    error StaleCallback();
    error MalformedCallback();

    constructor(ISignatureScheme validator) {
        VALIDATOR = validator;
    }

    /// @notice Ends the requests from `nextInLine` to `lastId`. Anyone may call, but earns only the fees of requests that
    /// the operator has left for ten minutes. The rest go to the operator's deposit.
    /// @param digest The hash of what `readBatch(lastId)` gave the committee, the balances and their versions included.
    function callback(
        uint256 lastId,
        bytes32 digest,
        Outcome[] calldata outcomes,
        Balance[] calldata balances,
        bytes calldata signature
    ) external nonReentrant {
        bytes memory batch = Address.functionStaticCall(
            address(this), abi.encodeCall(this.readBatch, (lastId))
        );
        if (keccak256(batch) != digest) revert StaleCallback();
        bytes32 message = keccak256(abi.encode(block.chainid, address(this), digest, outcomes, balances));
        SignatureScheme.requireSigned(VALIDATOR, abi.encode(message), signature);

        uint256 firstId = nextInLine;
        if (firstId + outcomes.length != lastId + 1) revert MalformedCallback();
        nextInLine = lastId + 1;
        for (uint256 i = 0; i < balances.length; ++i) {
            Account storage account = _accounts[balances[i].holder];
            ++account.version;
            (account.forCommittee, account.forViewer) = (balances[i].forCommittee, balances[i].forViewer);
        }
        uint256 fees;
        for (uint256 i = 0; i < outcomes.length; ++i) {
            Request storage request = _requests[firstId + i];
            if (request.outcome != Outcome.Pending) continue;
            if (outcomes[i] == Outcome.Pending) revert MalformedCallback();
            if (msg.sender == operator || block.timestamp >= request.queuedAt + OPERATOR_TURN) {
                fees += request.fee;
            } else {
                ethBalanceOf[operator] += request.fee;
            }
            _end(firstId + i, outcomes[i]);
        }
        Address.sendValue(payable(msg.sender), fees);
    }

    /// @notice Ends a request that has waited an hour for the committee, and returns its fee. Anyone may.
    function expire(uint256 id) external nonReentrant {
        Request storage request = _known(id);
        if (request.outcome != Outcome.Pending || block.timestamp < request.queuedAt + PATIENCE) {
            revert NotOverdue(id);
        }
        _cancel(id, Outcome.Expired);
    }

    function getRequest(uint256 id) external view returns (Request memory) {
        return _known(id);
    }

    function accountOf(address holder) external view returns (Account memory) {
        return _accounts[holder];
    }

    /// @notice The requests from `nextInLine` to `lastId`, at most 16, with all that their outcomes depend on.
    function readBatch(uint256 lastId) external view returns (uint256 firstId, Step[] memory steps) {
        firstId = nextInLine;
        if (lastId < firstId || lastId > lastRequestId || lastId - firstId >= MAX_BATCH) {
            revert StaleCallback();
        }
        steps = new Step[](lastId + 1 - firstId);
        for (uint256 i = 0; i < steps.length; ++i) {
            Request storage request = _requests[firstId + i];
            (Account storage from, Account storage to) = (_accounts[request.from], _accounts[request.to]);
            address toViewer = request.kind == Kind.Viewer ? request.to : to.viewer;
            steps[i] = Step(request, from, to, publicKeys[from.viewer], publicKeys[toViewer]);
        }
    }

    function _queue(Kind kind, address from, address to, uint256 value, address payer, bytes32 nonce)
        internal
        returns (uint256 id)
    {
        id = ++lastRequestId;
        Request storage request = _requests[id];
        (request.kind, request.queuedAt, request.from) = (kind, uint40(block.timestamp), from);
        (request.payer, request.fee) = (payer, _takeFee(payer));
        (request.to, request.value, request.nonce) = (to, value, nonce);
        emit RequestQueued(id, from, to, kind, kind == Kind.Encrypted ? 0 : value, nonce);
    }

    /// @dev A callback that was computed with this request still pending is stale from here on.
    function _cancel(uint256 id, Outcome outcome) internal {
        ethBalanceOf[_requests[id].payer] += _requests[id].fee;
        _end(id, outcome);
        for (uint256 i = 0; i < MAX_BATCH && _requests[nextInLine].outcome != Outcome.Pending; ++i) {
            ++nextInLine;
        }
    }

    /// @dev The public effects of a request whose outcome has just been set.
    function _afterEnd(uint256 id, Request storage request) internal virtual;

    function _end(uint256 id, Outcome outcome) private {
        Request storage request = _requests[id];
        request.outcome = outcome;
        uint256 value = request.kind == Kind.Encrypted ? 0 : request.value;
        emit RequestEnded(id, request.from, request.nonce, request.to, request.kind, value, outcome);
        _afterEnd(id, request);
    }

    function _known(uint256 id) private view returns (Request storage) {
        if (id == 0 || id > lastRequestId) revert UnknownRequest(id);
        return _requests[id];
    }
}
