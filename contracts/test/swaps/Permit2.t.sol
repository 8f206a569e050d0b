// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {Hook} from "../../src/swaps/HookExecutor.sol";
import {QuirkyToken} from "./QuirkyToken.t.sol";
import {SwapFixture} from "./SwapFixture.t.sol";

/// @notice Runs against Uniswap's own bytecode. Every call is sent by a third party.
contract Permit2Test is SwapFixture {
    address private constant PERMIT2 = 0x000000000022D473030F116dDEE9F6B43aC78BA3;
    string private constant BYTECODE =
        "node_modules/@uniswap/v4-periphery/lib/permit2/test/utils/DeployPermit2.sol";
    bytes4 private constant INVALID_SIGNER = bytes4(keccak256("InvalidSigner()"));
    uint256 private constant DEADLINE = 2000;

    string private constant PERMIT =
        "PermitWitnessTransferFrom(TokenPermissions permitted,address spender,uint256 nonce,uint256 deadline,";
    string private constant PERMISSIONS = "TokenPermissions(address token,uint256 amount)";
    string private constant REQUEST =
        "SwapRequestWitness(address router,address tokenIn,address tokenOut,uint256 amountIn,uint256 amountOut,uint256 solverFee,uint256 dstChainId,address recipient,bytes additionalData)";
    string private constant FILL = "RelayerWitness(bytes32 requestId,address recipient,bytes additionalData)";

    QuirkyToken private token;

    function setUp() public override {
        super.setUp();
        vm.etch(PERMIT2, vm.parseBytes(vm.split(vm.split(vm.readFile(BYTECODE), "hex\"")[1], "\"")[0]));
        token = _tradeQuirky();
        for (uint256 i = 0; i < 2; ++i) {
            _as(SOURCE, i == 0 ? USER : SOLVER);
            token.approve(PERMIT2, type(uint256).max);
        }
    }

    function test_ASwapIsRequestedAndFilledBySignature_EachOnce() public {
        vm.assertEq(router.permit2Relayer(), address(router));
        bytes32 id = _send(_signedRequest());
        _holds(tokenIn, USER, FUNDS - 11e18);
        _refuses(bytes4(keccak256("InvalidNonce()")), _signedRequest());
        _send(_signedFill(id));
        _refuses(AlreadyFulfilled.selector, _signedFill(id));
        _repay(id);
        _holds(tokenOut, RECIPIENT, 9.5e18);
        _holds(tokenOut, SOLVER, FUNDS - 9.5e18);
        _holds(tokenIn, PAYOUT, 10.5e18);
    }

    function test_TheRequesterOwnsTheRefund() public {
        bytes32 id = _send(_signedRequest());
        _makeRefundable(id);
        _refuses(SwapIsClosed.selector, _signedFill(id));
        _refund(id);
        _holds(tokenIn, USER, FUNDS);
    }

    function test_WhoeverSendsARequestCanChangeNothing() public {
        address other = chains.deployToken();
        chains.trade(tokenIn, other);
        Hook[] memory hooks = new Hook[](1);
        hooks[0] = Hook(tokenIn, abi.encodeCall(IERC20.totalSupply, ()), 50_000);
        for (uint256 i = 0; i < 7; ++i) {
            RequestCrossChainSwapPermit2Params memory p = _signedRequest();
            if (i == 0) p.recipient = STRANGER;
            if (i == 1) --p.amountOut;
            if (i == 2) (p.amountIn, p.solverFee) = (1e18, 10e18);
            if (i == 3) p.requester = SOLVER;
            if (i == 4) p.preHooks = hooks;
            if (i == 5) p.postHooks = hooks;
            if (i == 6) p.tokenOut = other;
            _refuses(INVALID_SIGNER, p);
        }
    }

    function test_WhoeverSendsAFillCannotTakeItsRepaymentOrMoveItToAnotherSwap() public {
        RelayTokensPermit2Params memory p = _signedFill(_request());
        p.solverRefundAddress = STRANGER;
        _refuses(INVALID_SIGNER, p);
        (p.solverRefundAddress, p.requestId, p.nonce) = (PAYOUT, _request(), 2);
        _refuses(INVALID_SIGNER, p);
    }

    function test_AnExpiredPermitAndAFeeOnTransferAreRefused() public {
        bytes32 id = _request();
        token.takeFee();
        _refuses(FeeOnTransferNotSupported.selector, _signedRequest());
        _refuses(FeeOnTransferNotSupported.selector, _signedFill(id));
        vm.warp(DEADLINE + 1);
        _refuses(bytes4(keccak256("SignatureExpired(uint256)")), _signedRequest());
    }

    function _refuses(bytes4 reason, RequestCrossChainSwapPermit2Params memory p) private {
        _expect(reason);
        _send(p);
    }

    function _refuses(bytes4 reason, RelayTokensPermit2Params memory p) private {
        _expect(reason);
        _send(p);
    }

    function _send(RequestCrossChainSwapPermit2Params memory p) private returns (bytes32) {
        _as(SOURCE, STRANGER);
        return source.requestCrossChainSwapPermit2(p);
    }

    function _send(RelayTokensPermit2Params memory p) private {
        _as(DESTINATION, STRANGER);
        destination.relayTokensPermit2(p);
    }

    function _signedRequest() private view returns (RequestCrossChainSwapPermit2Params memory p) {
        (p.requester, p.tokenIn, p.tokenOut, p.recipient) = (USER, tokenIn, tokenOut, RECIPIENT);
        (p.amountIn, p.amountOut, p.solverFee) = (10e18, 9.5e18, 1e18);
        (p.dstChainId, p.permitDeadline) = (DESTINATION, DEADLINE);
        bytes32 noHooks = keccak256(abi.encode(p.preHooks));
        bytes memory witness = abi.encode(
            keccak256(bytes(REQUEST)),
            source,
            tokenIn,
            tokenOut,
            10e18,
            9.5e18,
            1e18,
            DESTINATION,
            RECIPIENT,
            keccak256(abi.encode(noHooks, noHooks))
        );
        string memory types = string.concat(PERMIT, "SwapRequestWitness witness)", REQUEST, PERMISSIONS);
        p.signature = _sign(USER_KEY, SOURCE, address(source), 11e18, types, witness);
    }

    function _signedFill(bytes32 id) private view returns (RelayTokensPermit2Params memory p) {
        (p.solver, p.solverRefundAddress, p.requestId) = (SOLVER, PAYOUT, id);
        (p.sender, p.recipient, p.tokenIn, p.tokenOut) = (USER, RECIPIENT, tokenIn, tokenOut);
        (p.amountOut, p.srcChainId, p.nonce, p.permitDeadline) = (9.5e18, SOURCE, 1, DEADLINE);
        bytes memory witness =
            abi.encode(keccak256(bytes(FILL)), id, RECIPIENT, keccak256(abi.encode(PAYOUT)));
        string memory types = string.concat(PERMIT, "RelayerWitness witness)", FILL, PERMISSIONS);
        p.signature = _sign(SOLVER_KEY, DESTINATION, address(destination), 9.5e18, types, witness);
    }

    function _sign(
        uint256 key,
        uint256 chainId,
        address spender,
        uint256 amount,
        string memory types,
        bytes memory witness
    ) private view returns (bytes memory) {
        bytes32 domainType = keccak256("EIP712Domain(string name,uint256 chainId,address verifyingContract)");
        bytes32 domain = keccak256(abi.encode(domainType, keccak256("Permit2"), chainId, PERMIT2));
        bytes32 permitted = keccak256(abi.encode(keccak256(bytes(PERMISSIONS)), token, amount));
        bytes32 permit = keccak256(
            abi.encode(keccak256(bytes(types)), permitted, spender, 0, DEADLINE, keccak256(witness))
        );
        (uint8 v, bytes32 r, bytes32 s) = vm.sign(key, keccak256(abi.encodePacked(hex"1901", domain, permit)));
        return abi.encodePacked(r, s, v);
    }
}
