// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ERC1967Proxy} from "@openzeppelin/contracts/proxy/ERC1967/ERC1967Proxy.sol";

/// @notice The proxy in front of a timelock or randomness sender.
/// @dev The senders keep their settings in immutables and have nothing to initialise, so the call made here only reads.
contract SenderProxy is ERC1967Proxy {
    constructor(address implementation) ERC1967Proxy(implementation, abi.encodeWithSignature("version()")) {}
}
