import { parseAbi } from "viem";

export const randomnessAbi = parseAbi([
  "struct PointG1 { uint256 x; uint256 y; }",
  "struct RandomnessRequest { uint256 subId; uint256 directFundingFeePaid; uint32 callbackGasLimit; uint256 requestId; bytes message; bytes condition; bytes signature; uint256 nonce; address callback; }",
  "function requestRandomness(uint32 callbackGasLimit) payable returns (uint256 requestId)",
  "function requestRandomnessWithSubscription(uint32 callbackGasLimit, uint256 subId) payable returns (uint256 requestId)",
  "function getRequest(uint256 requestId) view returns (RandomnessRequest)",
  "function verify(uint256 requestId, PointG1 signature) view returns (bool)",
  "function fulfill(uint256 requestId, bytes signature)",
  "event RandomnessRequested(uint256 indexed requestId, uint256 indexed nonce, address indexed requester, uint256 requestedAt)",
  "event RandomnessCallbackSuccess(uint256 indexed requestId, bytes32 randomness, bytes signature)",
  "event RandomnessCallbackFailed(uint256 indexed requestId)",
]);
