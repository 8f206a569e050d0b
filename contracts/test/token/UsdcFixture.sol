// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {DevUsdc} from "../../src/token/DevUsdc.sol";
import {Test} from "../support/Test.sol";

/// @notice A token with a funded payer. Type hashes are USDC's published values, not read from the token.
abstract contract UsdcFixture is Test {
    struct Authorization {
        address from;
        address to;
        uint256 value;
        uint256 validAfter;
        uint256 validBefore;
        bytes32 nonce;
    }

    bytes32 internal constant TRANSFER = 0x7c7c6cdb67a18743f49ec6fa9b35f50d52ed05cbed4cc592e13b44501c1a2267;
    bytes32 internal constant RECEIVE = 0xd099cc98ef71107a616c4f0f941f04c322d8e254fe26b3c6668db87aae413de8;
    bytes32 internal constant CANCEL = 0x158b0a9edf7a828aad02f63cd515c68ef2f50ba807396f6d12842833a1597429;
    bytes32 internal constant PERMIT = 0x6e71edae12b1b97f4d1f60370fef10105fa2faae0126114a169c64845d6126c9;
    uint256 internal constant PAYER_KEY = 0xA11CE;
    uint256 internal constant FUNDS = 100e6;
    uint256 internal constant NOW = 1_800_000_000;
    address internal constant SELLER = address(0x5E11);

    DevUsdc internal usdc;
    address internal payer;

    function setUp() public virtual {
        vm.warp(NOW);
        usdc = new DevUsdc("USD Coin", address(this));
        payer = vm.addr(PAYER_KEY);
        usdc.mint(payer, FUNDS);
    }

    function _submit(Authorization memory a, bytes memory signature) internal {
        usdc.transferWithAuthorization(a.from, a.to, a.value, a.validAfter, a.validBefore, a.nonce, signature);
    }

    function _payment(uint256 value) internal view returns (Authorization memory) {
        return Authorization(payer, SELLER, value, NOW - 1, NOW + 60, keccak256("nonce"));
    }

    function _domain() internal view returns (bytes32) {
        bytes32 kind =
            keccak256("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)");
        return keccak256(abi.encode(kind, keccak256("USD Coin"), keccak256("2"), block.chainid, usdc));
    }

    function _signParts(uint256 key, bytes memory message) internal view returns (uint8, bytes32, bytes32) {
        return vm.sign(key, keccak256(abi.encodePacked("\x19\x01", _domain(), keccak256(message))));
    }

    function _sign(uint256 key, bytes memory message) internal view returns (bytes memory) {
        (uint8 v, bytes32 r, bytes32 s) = _signParts(key, message);
        return abi.encodePacked(r, s, v);
    }
}
