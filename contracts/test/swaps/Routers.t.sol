// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {Router} from "../../src/swaps/Router.sol";
import {SwapBook} from "../../src/swaps/SwapBook.sol";
import {DevPermitToken} from "../../src/token/DevPermitToken.sol";
import {Committee} from "./Committee.t.sol";
import {Parties} from "./Parties.t.sol";

/// @notice Deploys a router for each of two chains, with a 5% verification fee and one mapped pair of tokens.
/// @dev Both live in one EVM, and `vm.chainId` says which chain a call is on.
abstract contract Routers is Parties {
    Committee public swapCommittee;
    Committee public upgradeCommittee;
    SwapBook public source;
    SwapBook public destination;
    IERC20 public tokenIn;
    IERC20 public tokenOut;

    constructor() {
        swapCommittee = Committee(vm.deployCode("Committee.t.sol", abi.encode(1001, "swap-v1")));
        upgradeCommittee = Committee(vm.deployCode("Committee.t.sol", abi.encode(1002, "upgrade-v1")));
        (source, destination) = (deployRouter(), deployRouter());
        _as(SOURCE, ADMIN);
        Router(address(source)).permitDestinationChainId(DESTINATION);
        trade(deployToken(), deployToken());
    }

    function deployRouter() public returns (SwapBook) {
        // The executor must know the proxy, which is deployed after it, the book and the implementation.
        address proxy = vm.computeCreateAddress(address(this), vm.getNonce(address(this)) + 3);
        bytes memory initialize = abi.encodeCall(
            Router.initialize,
            (ADMIN, address(swapCommittee.VALIDATOR()), address(upgradeCommittee.VALIDATOR()), 500)
        );
        address implementation = deployImplementation(proxy);
        return SwapBook(vm.deployCode("RouterProxy.sol", abi.encode(implementation, initialize)));
    }

    function deployImplementation(address proxy) public returns (address) {
        address executor = vm.deployCode("HookExecutor.sol:HookExecutor", abi.encode(proxy));
        return vm.deployCode("Router.sol", abi.encode(vm.deployCode("SwapBook.sol", abi.encode(executor))));
    }

    function deployToken() public returns (address) {
        return vm.deployCode("DevPermitToken.sol", abi.encode("Test dollar", "RUSD", address(this)));
    }

    /// @notice Maps two tokens that this contract mints, funds the user and the solver, and trades them from now on.
    function trade(address from, address to) public {
        (tokenIn, tokenOut) = (IERC20(from), IERC20(to));
        _as(SOURCE, ADMIN);
        Router(address(source)).setTokenMapping(DESTINATION, to, from);
        _fund(from, USER, source);
        _fund(to, SOLVER, destination);
    }

    function _fund(address token, address holder, SwapBook spender) private {
        DevPermitToken(token).mint(holder, FUNDS);
        vm.prank(holder);
        IERC20(token).approve(address(spender), type(uint256).max);
    }
}
