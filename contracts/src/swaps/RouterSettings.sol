// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {AccessControl} from "@openzeppelin/contracts/access/AccessControl.sol";
import {IERC20, SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {EnumerableSet} from "@openzeppelin/contracts/utils/structs/EnumerableSet.sol";
import {RouterState} from "./RouterState.sol";

/// @notice What the router's admin decides. None of it changes a swap that is already open, or reaches its escrow.
abstract contract RouterSettings is RouterState, AccessControl {
    using EnumerableSet for EnumerableSet.AddressSet;
    using SafeERC20 for IERC20;

    bytes32 public constant ADMIN_ROLE = keccak256("ADMIN_ROLE");
    uint256 public constant MAX_FEE_BPS = 5000;

    function setVerificationFeeBps(uint256 feeBps) external onlyRole(ADMIN_ROLE) {
        _setFeeBps(feeBps);
    }

    /// @notice Frees a sender, such as the x402 bridge, from the verification fee.
    function setFeeExempt(address sender, bool exempt) external onlyRole(ADMIN_ROLE) {
        _book().feeExempt[sender] = exempt;
        emit FeeExemptionSet(sender, exempt);
    }

    /// @notice This chain's own id permits swaps between its tokens.
    function permitDestinationChainId(uint256 chainId) external onlyRole(ADMIN_ROLE) {
        _book().permitted[chainId] = true;
        emit DestinationChainIdPermitted(chainId);
    }

    function blockDestinationChainId(uint256 chainId) external onlyRole(ADMIN_ROLE) {
        _book().permitted[chainId] = false;
        emit DestinationChainIdBlocked(chainId);
    }

    function setTokenMapping(uint256 dstChainId, address dstToken, address srcToken)
        external
        onlyRole(ADMIN_ROLE)
    {
        if (!_book().permitted[dstChainId]) revert DestinationChainIdNotSupported(dstChainId);
        if (dstToken == address(0) || srcToken == address(0)) revert ZeroAddress();
        if (!_book().mapped[srcToken][dstChainId].add(dstToken)) revert TokenMappingAlreadyExists();
        emit TokenMappingAdded(dstChainId, dstToken, srcToken);
    }

    function removeTokenMapping(uint256 dstChainId, address dstToken, address srcToken)
        external
        onlyRole(ADMIN_ROLE)
    {
        if (!_book().mapped[srcToken][dstChainId].remove(dstToken)) revert TokenNotSupported();
        emit TokenMappingRemoved(dstChainId, dstToken, srcToken);
    }

    /// @notice Declares `srcUnit` base units worth `dstUnit`, for the one-amount call. A `srcUnit` of 0 takes it back.
    function setTokenParity(
        uint256 dstChainId,
        address dstToken,
        address srcToken,
        uint128 srcUnit,
        uint128 dstUnit
    ) external onlyRole(ADMIN_ROLE) {
        _book().parity[srcToken][dstChainId][dstToken] = Parity(srcUnit, dstUnit);
        emit TokenParitySet(dstChainId, dstToken, srcToken, srcUnit, dstUnit);
    }

    function withdrawVerificationFee(address token, address to) external onlyRole(ADMIN_ROLE) nonReentrant {
        uint256 amount = _book().funds[token].fees;
        if (amount == 0) revert ZeroAmount();
        if (to == address(0)) revert ZeroAddress();
        _book().funds[token].fees = 0;
        IERC20(token).safeTransfer(to, amount);
        emit VerificationFeeWithdrawn(token, to, amount);
    }

    function getVerificationFeeAmount(uint256 amount) external view returns (uint256 fee, uint256 rest) {
        fee = _verificationFee(amount);
        return (fee, amount - fee);
    }

    function getVerificationFeeBps() external view returns (uint256) {
        return _book().feeBps;
    }

    function isFeeExempt(address sender) external view returns (bool) {
        return _book().feeExempt[sender];
    }

    function getAllowedDstChainId(uint256 chainId) external view returns (bool) {
        return _book().permitted[chainId];
    }

    function getTokenMapping(address srcToken, uint256 dstChainId) external view returns (address[] memory) {
        return _book().mapped[srcToken][dstChainId].values();
    }

    function isDstTokenMapped(address srcToken, uint256 dstChainId, address dstToken)
        external
        view
        returns (bool)
    {
        return _book().mapped[srcToken][dstChainId].contains(dstToken);
    }

    function _setFeeBps(uint256 feeBps) internal {
        if (feeBps == 0) revert InvalidFeeBps();
        if (feeBps > MAX_FEE_BPS) revert FeeBpsExceedsThreshold(MAX_FEE_BPS);
        _book().feeBps = uint16(feeBps);
        emit VerificationFeeBpsUpdated(feeBps);
    }
}
