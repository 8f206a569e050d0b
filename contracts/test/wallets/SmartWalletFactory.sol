// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Create2} from "@openzeppelin/contracts/utils/Create2.sol";
import {SmartWallet} from "./SmartWallet.sol";

/// @notice Makes wallets at addresses known in advance, for ERC-6492 tests.
contract SmartWalletFactory {
    function createWallet(address owner, uint256 salt) external returns (address wallet) {
        wallet = walletAddress(owner, salt);
        if (wallet.code.length == 0) new SmartWallet{salt: bytes32(salt)}(owner);
    }

    function walletAddress(address owner, uint256 salt) public view returns (address) {
        bytes memory code = abi.encodePacked(type(SmartWallet).creationCode, abi.encode(owner));
        return Create2.computeAddress(bytes32(salt), keccak256(code));
    }
}
