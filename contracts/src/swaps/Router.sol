// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {LowLevelCall} from "@openzeppelin/contracts/utils/LowLevelCall.sol";
import {ISignatureScheme} from "../bls/ISignatureScheme.sol";
import {RouterSettings} from "./RouterSettings.sol";
import {RouterTotals} from "./RouterTotals.sol";
import {ScheduledUpgradeable} from "./ScheduledUpgradeable.sol";

/// @notice Swaps that solvers fill and a BLS committee vouches for, with the ABI of onlyswaps' `IRouter` v0.7.0.
/// @dev The whole does not fit in one contract, so what is not here is delegated to a fixed `SwapBook`.
contract Router is RouterSettings, RouterTotals, ScheduledUpgradeable {
    /// @dev A longer wait would hold refunds hostage.
    uint256 private constant LONGEST_CANCELLATION_WINDOW = 7 days;

    address public immutable SWAP_BOOK;

    error SwapRequestCancellationWindowTooLong();

    constructor(address swapBook) {
        _requireContract(swapBook);
        SWAP_BOOK = swapBook;
        _disableInitializers();
    }

    // solhint-disable-next-line payable-fallback, no-complex-fallback
    fallback(bytes calldata input) external returns (bytes memory) {
        if (!LowLevelCall.delegatecallNoReturn(SWAP_BOOK, input)) LowLevelCall.bubbleRevert();
        return LowLevelCall.returnData();
    }

    /// @dev The cancellation window starts at 0: a refund rests on a proof, and not on a wait.
    function initialize(address owner, address swapValidator, address upgradeValidator, uint256 feeBps)
        external
        initializer
    {
        if (owner == address(0)) revert ZeroAddress();
        _requireContract(swapValidator);
        _initializeUpgrades(upgradeValidator);
        _grantRole(DEFAULT_ADMIN_ROLE, owner);
        _grantRole(ADMIN_ROLE, owner);
        _setFeeBps(feeBps);
        _book().validator = ISignatureScheme(swapValidator);
    }

    function setSwapRequestBlsValidator(address validator, bytes calldata signature) external {
        _requireContract(validator);
        _spendOn("change-swap-request-bls-validator", uint160(validator), signature);
        _book().validator = ISignatureScheme(validator);
        emit BLSValidatorUpdated(validator);
    }

    function setCancellationWindow(uint256 window, bytes calldata signature) external {
        if (window > LONGEST_CANCELLATION_WINDOW) revert SwapRequestCancellationWindowTooLong();
        _spendOn("change-cancellation-window", window, signature);
        _book().cancellationWindow = window;
        emit SwapRequestCancellationWindowUpdated(window);
    }

    function swapRequestCancellationWindow() external view returns (uint256) {
        return _book().cancellationWindow;
    }

    function getSwapRequestBlsValidator() external view returns (address) {
        return address(_book().validator);
    }

    function getContractUpgradeBlsValidator() external view returns (address) {
        return contractUpgradeBlsValidator();
    }

    function getMinimumContractUpgradeDelay() external view returns (uint256) {
        return minimumContractUpgradeDelay();
    }

    /// @notice The spender to name in a Permit2 signature.
    function permit2Relayer() external view returns (address) {
        return address(this);
    }

    function getVersion() external pure virtual returns (string memory) {
        return "1.0.0";
    }
}
