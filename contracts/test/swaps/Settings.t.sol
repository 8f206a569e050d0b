// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IAccessControl} from "@openzeppelin/contracts/access/IAccessControl.sol";
import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {SwapFixture} from "./SwapFixture.t.sol";

contract SettingsTest is SwapFixture {
    function test_OnlyTheAdminChangesSettings() public {
        _settle(_request());
        _needsAdmin(abi.encodeCall(router.setVerificationFeeBps, (1)));
        _needsAdmin(abi.encodeCall(router.setFeeExempt, (STRANGER, true)));
        _needsAdmin(abi.encodeCall(router.permitDestinationChainId, (7)));
        _needsAdmin(abi.encodeCall(router.setTokenMapping, (7, tokenOut, tokenIn)));
        _needsAdmin(abi.encodeCall(router.setTokenParity, (7, tokenOut, tokenIn, 1, 1)));
        _needsAdmin(abi.encodeCall(router.removeTokenMapping, (7, tokenOut, tokenIn)));
        _needsAdmin(abi.encodeCall(router.blockDestinationChainId, (7)));
        _needsAdmin(abi.encodeCall(router.withdrawVerificationFee, (tokenIn, STRANGER)));
        _needsAdmin(abi.encodeCall(router.grantRole, (keccak256("ADMIN_ROLE"), STRANGER)));
    }

    function test_ABlockedChainTakesNoRequests_ButOpenSwapsFinish() public {
        bytes32 id = _request();
        _answers(abi.encodeCall(router.getAllowedDstChainId, (DESTINATION)), abi.encode(true));
        _admin(abi.encodeCall(router.blockDestinationChainId, (DESTINATION)));
        _answers(abi.encodeCall(router.getAllowedDstChainId, (DESTINATION)), abi.encode(false));
        _expect(DestinationChainIdNotSupported.selector);
        _request();
        _refuses(DestinationChainIdNotSupported.selector, _map(STRANGER));
        _settle(id);
        _books(0, 0.5e18);
    }

    function test_AnUnmappedPairTakesNoRequests_ButOpenSwapsFinish() public {
        bytes32 id = _request();
        _refuses(TokenMappingAlreadyExists.selector, _map(tokenOut));
        _refuses(ZeroAddress.selector, _map(address(0)));
        _admin(_map(STRANGER));
        bytes memory remove = abi.encodeCall(router.removeTokenMapping, (DESTINATION, tokenOut, tokenIn));
        _admin(remove);
        _refuses(TokenNotSupported.selector, remove);
        _answers(abi.encodeCall(router.getTokenMapping, (tokenIn, DESTINATION)), abi.encode(32, 1, STRANGER));
        _answers(abi.encodeCall(router.isDstTokenMapped, (tokenIn, DESTINATION, STRANGER)), abi.encode(true));
        _answers(abi.encodeCall(router.isDstTokenMapped, (tokenIn, DESTINATION, tokenOut)), abi.encode(false));
        _expect(TokenNotSupported.selector);
        _request();
        _settle(id);
        _books(0, 0.5e18);
    }

    function test_TheFeeIsBounded_AndAChangeSparesOpenSwaps() public {
        bytes32 id = _request();
        _refuses(InvalidFeeBps.selector, abi.encodeCall(router.setVerificationFeeBps, (0)));
        _refuses(FeeBpsExceedsThreshold.selector, abi.encodeCall(router.setVerificationFeeBps, (5001)));
        _admin(abi.encodeCall(router.setVerificationFeeBps, (5000)));
        _answers(abi.encodeCall(router.getVerificationFeeBps, ()), abi.encode(5000));
        _answers(abi.encodeCall(router.getVerificationFeeAmount, (11)), abi.encode(5, 6));
        _settle(id);
        _books(0, 0.5e18);
        _refuses(ZeroAddress.selector, abi.encodeCall(router.withdrawVerificationFee, (tokenIn, address(0))));
    }

    function test_BothHalvesFitTheCodeSizeLimit() public {
        vm.assertTrue(chains.deployImplementation(address(router)).code.length <= 24_576);
        vm.assertTrue(router.SWAP_BOOK().code.length <= 24_576);
    }

    function callAs(address sender, bytes calldata data) external {
        _as(SOURCE, sender);
        Address.functionCall(address(router), data);
    }

    function _needsAdmin(bytes memory data) private {
        _expect(IAccessControl.AccessControlUnauthorizedAccount.selector);
        this.callAs(STRANGER, data);
        _admin(data);
    }

    function _refuses(bytes4 reason, bytes memory data) private {
        _expect(reason);
        _admin(data);
    }

    function _admin(bytes memory data) private {
        this.callAs(ADMIN, data);
    }

    function _answers(bytes memory data, bytes memory expected) private view {
        _same(_read(address(router), data), expected);
    }

    function _map(address token) private view returns (bytes memory) {
        return abi.encodeCall(router.setTokenMapping, (DESTINATION, token, tokenIn));
    }
}
