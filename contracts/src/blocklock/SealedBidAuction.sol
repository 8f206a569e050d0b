// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {AbstractBlocklockReceiver} from "./AbstractBlocklockReceiver.sol";
import {TypesLib} from "./TypesLib.sol";

/// @notice An example: first-price auctions, in the native token, whose bids nobody can read until bidding ends.
/// @dev A bid is `abi.encode(amount, bidder)` sealed to the end block. Naming the bidder makes a copied bid void.
/// Its deposit is public, so a bidder hides the amount by depositing more. The contract moves money only: the item is the seller's word.
contract SealedBidAuction is AbstractBlocklockReceiver {
    struct Auction {
        address seller;
        uint64 endBlock;
        bool settled;
        uint256 reserve;
        /// @dev The request id of the best bid so far, or 0.
        uint256 winningBid;
        /// @dev When someone first tried to settle after the end.
        uint256 settlingSince;
        bool sellerPaid;
        string item;
    }

    struct Bid {
        uint256 auctionId;
        address bidder;
        bool withdrawn;
        uint256 deposit;
        /// @dev 0 until it is opened, and for a void bid.
        uint256 amount;
    }

    uint32 public constant CALLBACK_GAS = 300_000;
    uint256 public constant MAX_BIDS = 200;
    /// @notice If a bid is still sealed this long after the end, the auction is called off and every deposit is free.
    uint256 public constant GIVE_UP_AFTER = 7 days;

    uint256 public auctionCount;
    mapping(uint256 auctionId => Auction auction) public auctions;
    mapping(uint256 requestId => Bid bid) public bids;
    mapping(uint256 auctionId => uint256[] requestIds) private _bidIds;

    event AuctionCreated(uint256 indexed auctionId, address indexed seller, uint64 endBlock);
    event BidPlaced(uint256 indexed auctionId, uint256 indexed requestId, address indexed bidder);
    event BidOpened(uint256 indexed auctionId, uint256 indexed requestId, uint256 amount);
    event AuctionSettled(uint256 indexed auctionId, uint256 winningBid);

    error BiddingClosed();
    error BiddingStillOpen();
    error TooManyBids();
    error DepositBelowReserve();
    error NotSettled();
    error NothingToWithdraw();

    /// @dev An owner could point the contract at a sender of its own and forge bids, so there is none.
    constructor(address blocklockSender) AbstractBlocklockReceiver(blocklockSender) {
        _transferOwnership(address(0));
    }

    function createAuction(string calldata item, uint64 endBlock, uint256 reserve)
        external
        returns (uint256 auctionId)
    {
        if (endBlock <= block.number) revert BiddingClosed();
        auctionId = ++auctionCount;
        Auction storage auction = auctions[auctionId];
        (auction.seller, auction.endBlock, auction.reserve, auction.item) =
        (msg.sender, endBlock, reserve, item);
        emit AuctionCreated(auctionId, msg.sender, endBlock);
    }

    /// @notice The value sent pays for the timelock request, and the rest is the deposit.
    function bid(uint256 auctionId, TypesLib.Ciphertext calldata sealedBid)
        external
        payable
        returns (uint256 requestId)
    {
        Auction storage auction = auctions[auctionId];
        if (block.number >= auction.endBlock) revert BiddingClosed();
        if (_bidIds[auctionId].length >= MAX_BIDS) revert TooManyBids();
        uint256 price = blocklock.calculateRequestPriceNative(CALLBACK_GAS);
        if (msg.value < price + auction.reserve) revert DepositBelowReserve();

        bytes memory condition = abi.encodePacked("B", uint256(auction.endBlock));
        requestId = blocklock.requestBlocklock{value: price}(CALLBACK_GAS, condition, sealedBid);
        bids[requestId] = Bid(auctionId, msg.sender, false, msg.value - price, 0);
        _bidIds[auctionId].push(requestId);
        emit BidPlaced(auctionId, requestId, msg.sender);
    }

    /// @notice Fixes the result once no bid is sealed any more. Anyone may call it.
    function settle(uint256 auctionId) external returns (bool) {
        Auction storage auction = auctions[auctionId];
        if (auction.endBlock == 0 || block.number < auction.endBlock) revert BiddingStillOpen();
        if (auction.settled) return true;
        if (sealedBids(auctionId) != 0) {
            // solhint-disable not-rely-on-time
            if (auction.settlingSince == 0) auction.settlingSince = block.timestamp;
            if (block.timestamp < auction.settlingSince + GIVE_UP_AFTER) return false;
            // solhint-enable not-rely-on-time
            auction.winningBid = 0;
        }
        auction.settled = true;
        emit AuctionSettled(auctionId, auction.winningBid);
        return true;
    }

    /// @notice Gives a bidder the deposit, less the bid if it won, and what its request did not use.
    function withdrawBid(uint256 requestId) external {
        Bid storage placed = bids[requestId];
        Auction storage auction = auctions[placed.auctionId];
        if (msg.sender != placed.bidder) revert NothingToWithdraw();
        if (!auction.settled) revert NotSettled();
        uint256 refund =
            placed.withdrawn ? 0 : placed.deposit - (auction.winningBid == requestId ? placed.amount : 0);
        placed.withdrawn = true;
        // A request still in flight keeps its fee for now, and a later call collects it.
        // solhint-disable-next-line no-empty-blocks
        try blocklock.claimChange(requestId, msg.sender) {} catch {}
        Address.sendValue(payable(msg.sender), refund);
    }

    function withdrawProceeds(uint256 auctionId) external {
        Auction storage auction = auctions[auctionId];
        if (!auction.settled) revert NotSettled();
        if (msg.sender != auction.seller || auction.sellerPaid || auction.winningBid == 0) {
            revert NothingToWithdraw();
        }
        auction.sellerPaid = true;
        Address.sendValue(payable(msg.sender), bids[auction.winningBid].amount);
    }

    function bidIds(uint256 auctionId) external view returns (uint256[] memory) {
        return _bidIds[auctionId];
    }

    function sealedBids(uint256 auctionId) public view returns (uint256 count) {
        uint256[] storage ids = _bidIds[auctionId];
        for (uint256 i = 0; i < ids.length; ++i) {
            if (blocklock.isInFlight(ids[i])) ++count;
        }
    }

    /// @dev Of two equal bids the earlier wins, whatever order they are opened in.
    function _onBlocklockReceived(uint256 requestId, bytes calldata decryptionKey) internal override {
        Bid storage placed = bids[requestId];
        Auction storage auction = auctions[placed.auctionId];
        bytes memory opened = _decrypt(blocklock.getRequest(requestId).ciphertext, decryptionKey);
        (uint256 amount, uint256 bidder) =
            opened.length == 64 ? abi.decode(opened, (uint256, uint256)) : (0, 0);
        bool valid = bidder == uint160(placed.bidder) && amount >= auction.reserve && amount <= placed.deposit;
        if (valid && amount != 0 && !auction.settled) {
            placed.amount = amount;
            uint256 best = bids[auction.winningBid].amount;
            if (amount > best || (amount == best && requestId < auction.winningBid)) {
                auction.winningBid = requestId;
            }
        }
        emit BidOpened(placed.auctionId, requestId, placed.amount);
    }
}
