// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IMessageHandler, IMessageReceiver, IMessageSender} from "../../src/messages/IMessages.sol";

/// @notice Sends by both interfaces, and receives as well or as badly as it is told to.
contract ScriptedPeer is IMessageHandler, IMessageReceiver {
    enum Manner {
        Accept,
        Revert,
        BurnGas,
        HugeRevert,
        HugeReturn,
        CallProxy,
        NeedMillion
    }

    IMessageSender private immutable PROXY;

    Manner public manner;
    bytes public proxyCall;
    uint256 public count;
    uint256 public lastGas;
    /// @notice The hash of the last call's calldata.
    bytes32 public lastCall;

    event Got(bool ima, address sender, bytes data);

    constructor(IMessageSender proxy) {
        PROXY = proxy;
    }

    function setManner(Manner next, bytes calldata call) external {
        (manner, proxyCall) = (next, call);
    }

    /// @notice Sends the numbers from `first` on, the odd ones by IMA's call, on this contract's credit.
    function sendNumbers(uint64 chainId, bytes32 chainHash, address to, uint256 first, uint256 many)
        external
    {
        for (uint256 number = first; number < first + many; ++number) {
            if (number % 2 == 1) PROXY.postOutgoingMessage(chainHash, to, abi.encode(number));
            else PROXY.sendMessage(to, chainId, abi.encode(number));
        }
    }

    function onMessage(bytes32, address sender, uint64, address, uint64, address, bytes calldata data)
        external
    {
        _receive(false, sender, data);
    }

    function postMessage(bytes32, address sender, bytes calldata data) external {
        _receive(true, sender, data);
    }

    // solhint-disable no-inline-assembly, avoid-low-level-calls
    function _receive(bool ima, address sender, bytes calldata data) private {
        uint256 given = gasleft();
        require(msg.sender == address(PROXY), "not the proxy");
        require(manner != Manner.Revert, "closed for now");
        require(manner != Manner.NeedMillion || given > 1_000_000, "needs more gas");
        (lastGas, lastCall) = (given, keccak256(msg.data));
        ++count;
        emit Got(ima, sender, data);

        Manner chosen = manner;
        if (chosen == Manner.CallProxy) {
            (bool succeeded, bytes memory answer) = address(PROXY).call(proxyCall);
            if (succeeded) return;
            assembly ("memory-safe") {
                revert(add(answer, 32), mload(answer))
            }
        }
        assembly ("memory-safe") {
            switch chosen
            case 2 { invalid() }
            case 3 { revert(add(mload(0x40), 1024), 420000) }
            case 4 { return(mload(0x40), 420000) }
        }
    }
}
