// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {SignatureScheme} from "../../src/bls/ISignatureScheme.sol";
import {Router} from "../../src/swaps/Router.sol";
import {ScheduledUpgradeable} from "../../src/swaps/ScheduledUpgradeable.sol";
import {Committee} from "./Committee.t.sol";
import {SwapFixture} from "./SwapFixture.t.sol";

contract GovernanceTest is SwapFixture {
    bytes4 private constant REFUSED = SignatureScheme.BLSSignatureVerificationFailed.selector;
    string private constant DELAY = "change-upgrade-delay";
    string private constant WINDOW = "change-cancellation-window";
    string private constant SWAP_KEY = "change-swap-request-bls-validator";
    string private constant UPGRADE_KEY = "change-contract-upgrade-bls-validator";

    Committee private committee;
    Committee private successor;
    address private validator;

    function setUp() public override {
        super.setUp();
        committee = chains.upgradeCommittee();
        successor = Committee(vm.deployCode("Committee.t.sol", abi.encode(1003, "upgrade-v1")));
        validator = address(successor.VALIDATOR());
    }

    function test_ASignatureNamesItsActionRouterValueNonceAndChain_AndWorksOnce() public {
        _refusesDelay(_sign(committee, WINDOW, router, 3 days, 1, SOURCE));
        _refusesDelay(_sign(committee, DELAY, Router(address(destination)), 3 days, 1, SOURCE));
        _refusesDelay(_sign(committee, DELAY, router, 4 days, 1, SOURCE));
        _refusesDelay(_sign(committee, DELAY, router, 3 days, 2, SOURCE));
        _refusesDelay(_sign(committee, DELAY, router, 3 days, 1, DESTINATION));
        _refusesDelay(_sign(chains.swapCommittee(), DELAY, router, 3 days, 1, SOURCE));
        bytes memory signature = _approve(DELAY, 3 days);
        _setDelay(3 days, signature);
        _eq(router.currentNonce(), 1);
        _refusesDelay(signature);
    }

    function test_TheDelayHasAFloor_AndHoldsUpgradesBack() public {
        _expect(ScheduledUpgradeable.UpgradeDelayTooShort.selector);
        _setDelay(2 days - 1, "");
        _setDelay(3 days, _approve(DELAY, 3 days));
        _eq(router.getMinimumContractUpgradeDelay(), 3 days);
        _expect(ScheduledUpgradeable.UpgradeTimeMustRespectDelay.selector);
        chains.upgrade(SOURCE);
    }

    function test_TheWindowHasACeiling() public {
        _expect(Router.SwapRequestCancellationWindowTooLong.selector);
        _setWindow(7 days + 1, "");
        bytes memory signature = _approve(WINDOW, 7 days);
        _expect(REFUSED);
        _setWindow(6 days, signature);
        _setWindow(7 days, signature);
        _eq(router.swapRequestCancellationWindow(), 7 days);
    }

    function test_ANewSwapValidatorTakesOverOpenSwaps() public {
        bytes32 id = _request();
        bytes memory wrong = _approve(UPGRADE_KEY, uint160(validator));
        _expect(REFUSED);
        _setSwapKey(validator, wrong);
        _setSwapKey(validator, _approve(SWAP_KEY, uint160(validator)));
        vm.assertEq(router.getSwapRequestBlsValidator(), validator);
        _expect(REFUSED);
        _repay(id);
        source.rebalanceSolver(
            PAYOUT, id, successor.sign(abi.encode("repay", SOURCE, router, PAYOUT, _only(id)))
        );
        _holds(tokenIn, PAYOUT, 10.5e18);
    }

    function test_ANewUpgradeValidatorRetiresTheOldKey() public {
        bytes memory wrong = _approve(SWAP_KEY, uint160(validator));
        _expect(REFUSED);
        _setUpgradeKey(validator, wrong);
        _setUpgradeKey(validator, _approve(UPGRADE_KEY, uint160(validator)));
        vm.assertEq(router.getContractUpgradeBlsValidator(), validator);
        _refusesDelay(_approve(DELAY, 3 days));
        committee = successor;
        _setDelay(3 days, _approve(DELAY, 3 days));
    }

    function test_AValidatorMustBeAContract() public {
        _expect(ScheduledUpgradeable.NotAContract.selector);
        _setSwapKey(STRANGER, "");
        _expect(ScheduledUpgradeable.NotAContract.selector);
        _setUpgradeKey(STRANGER, "");
    }

    function test_TheHelpersGiveTheMessageAndItsPoint() public view {
        _gives(
            abi.encodeCall(router.blsValidatorUpdateParamsToBytes, (SWAP_KEY, validator, 5)),
            abi.encode(SWAP_KEY, router, validator, 5, SOURCE)
        );
        _gives(
            abi.encodeCall(router.minimumContractUpgradeDelayParamsToBytes, (DELAY, 3 days, 5)),
            abi.encode(DELAY, router, 3 days, 5, SOURCE)
        );
    }

    function _gives(bytes memory data, bytes memory message) private view {
        _same(_read(address(router), data), abi.encode(message, committee.VALIDATOR().hashToBytes(message)));
    }

    function _refusesDelay(bytes memory signature) private {
        vm.chainId(SOURCE);
        _expect(REFUSED);
        _setDelay(3 days, signature);
    }

    function _setDelay(uint256 delay, bytes memory signature) private {
        router.setMinimumContractUpgradeDelay(delay, signature);
    }

    function _setWindow(uint256 window, bytes memory signature) private {
        router.setCancellationWindow(window, signature);
    }

    function _setSwapKey(address to, bytes memory signature) private {
        router.setSwapRequestBlsValidator(to, signature);
    }

    function _setUpgradeKey(address to, bytes memory signature) private {
        router.setContractUpgradeBlsValidator(to, signature);
    }

    function _approve(string memory action, uint256 value) private returns (bytes memory) {
        return _sign(committee, action, router, value, router.currentNonce() + 1, SOURCE);
    }

    function _sign(
        Committee signer,
        string memory action,
        Router target,
        uint256 value,
        uint256 nonce,
        uint256 chainId
    ) private returns (bytes memory) {
        vm.chainId(chainId);
        return signer.sign(abi.encode(action, target, value, nonce, chainId));
    }
}
