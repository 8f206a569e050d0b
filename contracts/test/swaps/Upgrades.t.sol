// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ERC1967Utils} from "@openzeppelin/contracts/proxy/ERC1967/ERC1967Utils.sol";
import {Initializable} from "@openzeppelin/contracts/proxy/utils/Initializable.sol";
import {SignatureScheme} from "../../src/bls/ISignatureScheme.sol";
import {Router} from "../../src/swaps/Router.sol";
import {ScheduledUpgradeable as Upgrades} from "../../src/swaps/ScheduledUpgradeable.sol";
import {SwapFixture} from "./SwapFixture.t.sol";

contract UpgradesTest is SwapFixture {
    bytes4 private constant REFUSED = SignatureScheme.BLSSignatureVerificationFailed.selector;
    uint256 private constant TIME = 1000 + 2 days;

    address private next;

    function setUp() public override {
        super.setUp();
        vm.warp(1000);
        next = chains.deployImplementation(address(router));
    }

    function test_AnUpgradeKeepsOpenSwaps() public {
        (bytes32 open, bytes32 filled, bytes32 closed) = (_request(), _request(), _request());
        _fill(filled);
        _makeRefundable(closed);
        address book = router.SWAP_BOOK();
        chains.upgrade(DESTINATION);
        vm.assertEq(chains.upgrade(SOURCE), _implementation());
        vm.assertTrue(router.SWAP_BOOK() != book);

        _books(33e18, 0);
        _expect(AlreadyFulfilled.selector);
        _fill(filled);
        _expect(SwapIsClosed.selector);
        _fill(closed);
        _settle(open);
        _repay(filled);
        _refund(closed);
        _holds(tokenIn, PAYOUT, 21e18);
        _settle(_request());
        _books(0, 1.5e18);
    }

    function test_AnUpgradeWaitsForItsTime_ThenRunsOnce() public {
        bytes memory data = abi.encodeCall(router.getVersion, ());
        _schedule(next, data, TIME, _sign("schedule", address(0), data, 1));
        vm.assertEq(router.scheduledImplementation(), next);
        _eq(router.scheduledTimestampForUpgrade(), TIME);
        _same(router.scheduledImplementationCalldata(), data);
        _expect(Upgrades.UpgradeTooEarly.selector);
        _executeAt(TIME - 1);
        _executeAt(TIME);
        vm.assertEq(_implementation(), next);
        _expect(Upgrades.NoUpgradePending.selector);
        _executeAt(TIME);
    }

    function test_TheSignatureCoversTheImplementationCallTimeAndWhatIsPending() public {
        bytes memory signature = _sign("schedule", address(0), "", 1);
        _refuses(REFUSED, tokenIn, "", TIME, signature);
        _refuses(REFUSED, next, "other", TIME, signature);
        _refuses(REFUSED, next, "", TIME + 1, signature);
        _refuses(REFUSED, next, "", TIME, _sign("schedule", tokenIn, "", 1));
        _refuses(REFUSED, next, "", TIME, _sign("cancel", address(0), "", 1));
        _refuses(Upgrades.UpgradeTimeMustRespectDelay.selector, next, "", TIME - 1, signature);
        _refuses(Upgrades.NotAContract.selector, STRANGER, "", TIME, signature);
        _refuses(Upgrades.SameVersionUpgradeNotAllowed.selector, _implementation(), "", TIME, signature);
        _schedule(next, "", TIME, signature);
        _refuses(Upgrades.SameVersionUpgradeNotAllowed.selector, next, "", TIME, signature);
    }

    function test_ACancelledUpgradeNeitherRunsNorComesBack() public {
        bytes memory scheduling = _sign("schedule", address(0), "", 1);
        bytes memory cancelling = _sign("cancel", next, "", 2);
        _expect(Upgrades.NoUpgradePending.selector);
        _cancel(cancelling);
        _schedule(next, "", TIME, scheduling);
        _expect(REFUSED);
        _cancel(scheduling);
        _cancel(cancelling);
        _refuses(REFUSED, next, "", TIME, scheduling);
        _expect(Upgrades.NoUpgradePending.selector);
        _executeAt(TIME);
    }

    function test_AnUpgradeWhoseCallFailsCanStillBeCancelled() public {
        bytes memory data = abi.encodeCall(router.initialize, (STRANGER, next, next, 1));
        _schedule(next, data, TIME, _sign("schedule", address(0), data, 1));
        _expect(Initializable.InvalidInitialization.selector);
        _executeAt(TIME);
        _cancel(_sign("cancel", next, data, 2));
        vm.assertEq(router.scheduledImplementation(), address(0));
    }

    function test_NobodyUpgradesDirectlyOrInitializesAgain() public {
        _as(SOURCE, ADMIN);
        _expect(Upgrades.UpgradeMustGoThroughExecuteUpgrade.selector);
        router.upgradeToAndCall(next, "");
        for (uint256 i = 0; i < 2; ++i) {
            _expect(Initializable.InvalidInitialization.selector);
            (i == 0 ? router : Router(next)).initialize(STRANGER, next, next, 1);
        }
    }

    function _refuses(bytes4 reason, address to, bytes memory data, uint256 time, bytes memory signature)
        private
    {
        _expect(reason);
        _schedule(to, data, time, signature);
    }

    function _schedule(address to, bytes memory data, uint256 time, bytes memory signature) private {
        router.scheduleUpgrade(to, data, time, signature);
    }

    function _cancel(bytes memory signature) private {
        router.cancelUpgrade(signature);
    }

    function _executeAt(uint256 time) private {
        vm.warp(time);
        router.executeUpgrade();
    }

    /// @dev Also checks that the router's helper gives this message and its point.
    function _sign(string memory action, address pending, bytes memory data, uint256 nonce)
        private
        view
        returns (bytes memory)
    {
        (bytes memory message, bytes memory point) =
            router.contractUpgradeParamsToBytes(action, pending, next, data, TIME, nonce);
        _same(message, abi.encode(action, router, pending, next, data, TIME, nonce, SOURCE));
        _same(point, chains.upgradeCommittee().VALIDATOR().hashToBytes(message));
        return chains.upgradeCommittee().sign(message);
    }

    function _implementation() private view returns (address) {
        return address(uint160(uint256(vm.load(address(router), ERC1967Utils.IMPLEMENTATION_SLOT))));
    }
}
