// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Ownable} from "@openzeppelin/contracts/access/Ownable.sol";
import {PayoutRouter} from "../../src/shielded/PayoutRouter.sol";
import {ShieldedPool} from "../../src/shielded/ShieldedPool.sol";
import {Payout, Quote, Spend} from "../../src/shielded/ShieldedTypes.sol";
import {PoolFixture} from "./PoolFixture.t.sol";

contract ShieldedRequestsTest is PoolFixture {
    address private constant STEALTH = address(0x57EA);

    Note private buyer;
    Note private seller;
    Quote private quote;

    function setUp() public {
        _deploy();
        buyer = _deposit(ALICE, 5000);
        seller = _next(1999);
        quote = _quoteFor(seller);
    }

    function test_ARequestIsPaidOnceAndNoTokenMoves() public {
        _send(_payment(buyer, 1999, quote));
        vm.assertTrue(pool.isPaid(pool.quoteIdOf(quote)));
        _owes(5000);
        _refused(_payment(_change(buyer, 1999), 1999, quote), ShieldedPool.QuoteAlreadyPaid.selector);
    }

    function test_ARequestTakesItsExactAmountBeforeItExpires() public {
        _refused(_payment(buyer, 1998, quote), ShieldedPool.WrongAmount.selector);
        _refused(_payment(buyer, 2000, quote), ShieldedPool.WrongAmount.selector);
        vm.warp(quote.expiresAt);
        _refused(_payment(buyer, 1999, quote), ShieldedPool.QuoteExpired.selector);
        vm.warp(quote.expiresAt - 1);
        _send(_payment(buyer, 1999, quote));
    }

    function test_APaymentsProofServesNoOtherQuoteAndNoWithdrawal() public {
        Spend memory spend = _spend(buyer, 1999, pool.paymentContext(quote));
        for (uint256 i; i < 2; ++i) {
            Quote memory other = quote;
            if (i == 0) ++other.precommitment;
            else ++other.expiresAt;
            _refused(abi.encodeCall(pool.payRequest, (spend, other)), ShieldedPool.InvalidProof.selector);
        }
        _refused(_withdrawal(spend, _to(STRANGER)), ShieldedPool.InvalidProof.selector);
    }

    function test_ACopiedPrecommitmentNeitherPaysNorBlocksAQuote() public {
        _depositAs(STRANGER, 1999, quote.precommitment);
        _send(_payment(_deposit(STRANGER, 1), 1, Quote(quote.precommitment, 1, quote.expiresAt)));
        vm.assertFalse(pool.isPaid(pool.quoteIdOf(quote)));
        _send(_payment(buyer, 1999, quote));
    }

    function test_TheBuyerGetsBackOnlyTheChangeAndTheSellersExitPaysTheRefuge() public {
        _send(_payment(buyer, 1999, quote));
        _refused(_exit(buyer), ShieldedPool.AlreadySpent.selector);
        _refused(
            abi.encodeCall(pool.exit, (1999, seller.label, seller.exitKey, ALICE)),
            ShieldedPool.UnknownNote.selector
        );
        _send(_exit(_change(buyer, 1999)));
        _send(_exit(seller));
        _holds(ALICE, 3001);
        _holds(REFUGE, 1999);
    }

    function test_ARedemptionIsFreeByDefault() public {
        _send(_payment(buyer, 1999, quote));
        _ok(STRANGER, address(router), _redemption(seller, 1999, _through(address(0), 0)));
        _holds(STEALTH, 1999);
    }

    function test_TheFeeIsSplitOffAndRoundedDown() public {
        _send(_payment(buyer, 1999, quote));
        _setFee(250);
        bytes memory redemption = _redemption(seller, 1999, _through(OWNER, 49));
        vm.expectEmit();
        emit PayoutRouter.Redeemed(STEALTH, 1950, 49);
        _ok(STRANGER, address(router), redemption);
        _holds(STEALTH, 1950);
        _holds(OWNER, 49);
        _owes(3001);
    }

    function test_TheRouterTakesNoOtherFee() public {
        _setFee(250);
        _refused(
            BOB,
            address(router),
            _redemption(buyer, 1000, _through(OWNER, 24)),
            PayoutRouter.WrongFee.selector
        );
        _refused(
            BOB,
            address(router),
            _redemption(buyer, 1000, _through(OWNER, 26)),
            PayoutRouter.WrongFee.selector
        );
        _refused(
            BOB, address(router), _redemption(buyer, 1000, _through(BOB, 25)), PayoutRouter.WrongFee.selector
        );
    }

    function test_WhoeverSeesARedemptionFirstCannotChangeIt() public {
        Payout memory payout = _through(OWNER, 0);
        Spend memory spend = _spend(buyer, 1000, pool.withdrawalContext(payout));
        _refused(_withdrawal(spend, payout), ShieldedPool.WrongCaller.selector);
        payout.recipient = STRANGER;
        _refused(
            STRANGER,
            address(router),
            abi.encodeCall(router.redeem, (spend, payout)),
            ShieldedPool.InvalidProof.selector
        );

        _setFee(500);
        payout = _through(OWNER, 50);
        _refused(
            OWNER,
            address(router),
            abi.encodeCall(router.redeem, (spend, payout)),
            ShieldedPool.InvalidProof.selector
        );
        _owes(5000);
    }

    function test_TheRouterTakesNoPlainClaimAndNoPayoutToItself() public {
        _refused(
            BOB, address(router), _redemption(buyer, 1000, _to(STEALTH)), PayoutRouter.WrongCaller.selector
        );
        Payout memory payout = Payout(address(router), address(router), OWNER, 0);
        _refused(
            BOB, address(router), _redemption(buyer, 1000, payout), PayoutRouter.InvalidRecipient.selector
        );
    }

    function test_OnlyTheOwnerSetsTheFeeAndWithinTheCap() public {
        _refused(
            BOB,
            address(router),
            abi.encodeCall(router.setFee, (1, BOB)),
            Ownable.OwnableUnauthorizedAccount.selector
        );
        _refused(
            OWNER,
            address(router),
            abi.encodeCall(router.setFee, (501, BOB)),
            PayoutRouter.FeeTooHigh.selector
        );
        _refused(
            OWNER,
            address(router),
            abi.encodeCall(router.setFee, (1, address(0))),
            PayoutRouter.InvalidRecipient.selector
        );
    }

    function _through(address feeRecipient, uint256 fee) private view returns (Payout memory) {
        return Payout(address(router), STEALTH, feeRecipient, fee);
    }
}
