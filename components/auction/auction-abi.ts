import { parseAbi } from "viem";

export const auctionAbi = parseAbi([
  "struct PointG2 { uint256[2] x; uint256[2] y; }",
  "struct Ciphertext { PointG2 u; bytes v; bytes w; }",
  "function CALLBACK_GAS() view returns (uint32)",
  "function auctionCount() view returns (uint256)",
  "function auctions(uint256 auctionId) view returns (address seller, uint64 endBlock, bool settled, uint256 reserve, uint256 winningBid, uint256 settlingSince, bool sellerPaid, string item)",
  "function bids(uint256 requestId) view returns (uint256 auctionId, address bidder, bool withdrawn, uint256 deposit, uint256 amount)",
  "function bidIds(uint256 auctionId) view returns (uint256[])",
  "function createAuction(string item, uint64 endBlock, uint256 reserve) returns (uint256 auctionId)",
  "function bid(uint256 auctionId, Ciphertext sealedBid) payable returns (uint256 requestId)",
  "function settle(uint256 auctionId) returns (bool)",
  "function withdrawBid(uint256 requestId)",
  "function withdrawProceeds(uint256 auctionId)",
]);
