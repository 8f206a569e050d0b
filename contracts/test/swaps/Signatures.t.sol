// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {BLS} from "../../src/bls/BLS.sol";
import {SignatureScheme} from "../../src/bls/ISignatureScheme.sol";
import {SwapBook} from "../../src/swaps/SwapBook.sol";
import {SwapFixture} from "./SwapFixture.t.sol";

contract SignaturesTest is SwapFixture {
    bytes4 private constant REFUSED = SignatureScheme.BLSSignatureVerificationFailed.selector;

    bytes32 private id;

    function setUp() public override {
        super.setUp();
        id = _request();
    }

    function test_ARepaymentNamesItsChainRouterActionSolverAndSwap() public {
        _refusesRepayment(_vouch(DESTINATION, source, "repay", PAYOUT, id));
        _refusesRepayment(_vouch(SOURCE, destination, "repay", PAYOUT, id));
        _refusesRepayment(_vouch(SOURCE, source, "refund", PAYOUT, id));
        _refusesRepayment(_vouch(SOURCE, source, "repay", STRANGER, id));
        _refusesRepayment(_vouch(SOURCE, source, "repay", PAYOUT, _request()));
        source.rebalanceSolver(PAYOUT, id, _vouch(SOURCE, source, "repay", PAYOUT, id));
        _holds(tokenIn, PAYOUT, 10.5e18);
    }

    function test_ASignatureThatWorksHereFailsOnAForkAndOnASecondRouter() public {
        bytes memory signature = _vouch(DESTINATION, destination, "close", address(0), id);
        _expect(REFUSED);
        _closeOn(DESTINATION + 1, destination, signature);
        _expect(REFUSED);
        _closeOn(DESTINATION, source, signature);
        _closeOn(DESTINATION, destination, signature);
    }

    function test_ACloseAndARefundProofDoNotPassForEachOther() public {
        _stage(id);
        bytes memory signature = _vouch(SOURCE, source, "close", address(0), id);
        _expect(REFUSED);
        source.proveUnfilled(id, signature);
        signature = _vouch(SOURCE, source, "refund", address(0), id);
        _expect(REFUSED);
        _closeOn(SOURCE, source, signature);
    }

    function test_MalformedSignaturesAndTheUpgradeKeyAreRefused() public {
        _refusesRepayment("");
        _refusesRepayment(new bytes(64));
        _refusesRepayment(abi.encode(1, 3));
        _refusesRepayment(bytes.concat(_vouch(SOURCE, source, "repay", PAYOUT, id), hex"00"));
        _refusesRepayment(chains.upgradeCommittee().sign(_repayment()));
    }

    function test_TheHelpersGiveTheMessageAndItsPoint() public view {
        bytes memory expected =
            abi.encode(_repayment(), chains.swapCommittee().VALIDATOR().hashToBytes(_repayment()));
        _same(
            _read(address(source), abi.encodeCall(source.swapRequestParametersToBytes, (id, PAYOUT))),
            expected
        );
        _same(
            _read(address(source), abi.encodeCall(source.swapActionToBytes, ("repay", PAYOUT, _only(id)))),
            expected
        );
    }

    /// @dev The signature was made by lib/protocol/bls, with the same secret under this tag.
    function test_TheValidatorAgreesWithTypeScript() public view {
        _same(
            chains.swapCommittee().VALIDATOR().DST(),
            "swap-v1-BN254G1_XMD:KECCAK-256_SVDW_RO_0x00000000000000000000000000000000000000000000000000000000000003e9_"
        );
        _same(
            chains.swapCommittee().sign("hello"),
            hex"10012e1375de00c04ce5db2f078e0ad91011d8c842d5c0eef760e17c52ce9678"
            hex"1a38791f2fb2d6d9a394fe02250ff01d7e4c96114bc90e195507a28092cb3484"
        );
    }

    function test_AValidatorRefusesAKeyAtInfinityOrOffTheCurve() public {
        for (uint256 coordinate = 0; coordinate < 2; ++coordinate) {
            _expect(BLS.InvalidPoint.selector);
            this.deployValidator(coordinate);
        }
    }

    function deployValidator(uint256 coordinate) external {
        vm.deployCode("BLSBN254SignatureScheme.sol", abi.encode(coordinate, 0, 0, 0, "swap-v1"));
    }

    function _closeOn(uint256 chainId, SwapBook target, bytes memory signature) private {
        vm.chainId(chainId);
        target.closeSwap(id, signature);
    }

    function _refusesRepayment(bytes memory signature) private {
        vm.chainId(SOURCE);
        _expect(REFUSED);
        source.rebalanceSolver(PAYOUT, id, signature);
    }

    function _vouch(uint256 chainId, SwapBook target, string memory action, address solver, bytes32 swap)
        private
        returns (bytes memory)
    {
        return chains.vouch(chainId, target, action, solver, _only(swap));
    }

    function _repayment() private view returns (bytes memory) {
        return abi.encode("repay", SOURCE, source, PAYOUT, _only(id));
    }
}
