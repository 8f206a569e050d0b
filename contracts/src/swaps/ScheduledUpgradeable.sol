// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ERC1967Utils} from "@openzeppelin/contracts/proxy/ERC1967/ERC1967Utils.sol";
import {Initializable} from "@openzeppelin/contracts/proxy/utils/Initializable.sol";
import {UUPSUpgradeable} from "@openzeppelin/contracts/proxy/utils/UUPSUpgradeable.sol";
import {ISignatureScheme, SignatureScheme} from "../bls/ISignatureScheme.sol";

// solhint-disable not-rely-on-time

/// @notice A UUPS implementation that changes only on a committee's signature, and only after a public delay.
/// @dev Every message names this contract, this chain and the next nonce, so a signature works once, here.
abstract contract ScheduledUpgradeable is Initializable, UUPSUpgradeable {
    using SignatureScheme for ISignatureScheme;

    /// @custom:storage-location erc7201:meterlock.upgrades
    struct Upgrades {
        ISignatureScheme validator;
        uint256 nonce;
        uint256 delay;
        address implementation;
        uint256 time;
        bytes data;
    }

    bytes32 private constant SLOT =
        keccak256(abi.encode(uint256(keccak256("meterlock.upgrades")) - 1)) & ~bytes32(uint256(0xff));
    uint256 private constant SHORTEST_DELAY = 2 days;

    event UpgradeScheduled(address indexed newImplementation, uint256 executeAfter);
    event UpgradeCancelled(address indexed cancelledImplementation);
    event UpgradeExecuted(address indexed newImplementation);
    event MinimumContractUpgradeDelayUpdated(uint256 newDelay);
    event ContractUpgradeBLSValidatorUpdated(address indexed contractUpgradeBlsValidator);

    error NoUpgradePending();
    error NotAContract(address given);
    error SameVersionUpgradeNotAllowed();
    error UpgradeDelayTooShort();
    error UpgradeMustGoThroughExecuteUpgrade();
    error UpgradeTimeMustRespectDelay(uint256 earliestTime);
    error UpgradeTooEarly(uint256 upgradeTime);

    /// @notice Replaces any upgrade that is already scheduled.
    function scheduleUpgrade(
        address newImplementation,
        bytes calldata upgradeCalldata,
        uint256 upgradeTime,
        bytes calldata signature
    ) external {
        Upgrades storage upgrades = _upgrades();
        _requireContract(newImplementation);
        if (
            newImplementation == upgrades.implementation
                || newImplementation == ERC1967Utils.getImplementation()
        ) {
            revert SameVersionUpgradeNotAllowed();
        }
        uint256 earliest = block.timestamp + upgrades.delay;
        if (upgradeTime < earliest) revert UpgradeTimeMustRespectDelay(earliest);
        _spend(
            _upgradeMessage(
                "schedule",
                upgrades.implementation,
                newImplementation,
                upgradeCalldata,
                upgradeTime,
                upgrades.nonce + 1
            ),
            signature
        );
        (upgrades.implementation, upgrades.time, upgrades.data) =
        (newImplementation, upgradeTime, upgradeCalldata);
        emit UpgradeScheduled(newImplementation, upgradeTime);
    }

    /// @notice Works until the upgrade is executed, so that one which cannot be executed does not stay for ever.
    function cancelUpgrade(bytes calldata signature) external {
        uint256 nonce = _upgrades().nonce + 1;
        (address implementation, uint256 time, bytes memory data) = _takeScheduled();
        _spend(_upgradeMessage("cancel", implementation, implementation, data, time, nonce), signature);
        emit UpgradeCancelled(implementation);
    }

    /// @notice Anyone may call this once the time has come.
    function executeUpgrade() external {
        (address implementation, uint256 time, bytes memory data) = _takeScheduled();
        if (block.timestamp < time) revert UpgradeTooEarly(time);
        this.upgradeToAndCall(implementation, data);
        emit UpgradeExecuted(implementation);
    }

    function setMinimumContractUpgradeDelay(uint256 delay, bytes calldata signature) external {
        if (delay < SHORTEST_DELAY) revert UpgradeDelayTooShort();
        _spendOn("change-upgrade-delay", delay, signature);
        _upgrades().delay = delay;
        emit MinimumContractUpgradeDelayUpdated(delay);
    }

    function setContractUpgradeBlsValidator(address validator, bytes calldata signature) external {
        _requireContract(validator);
        _spendOn("change-contract-upgrade-bls-validator", uint160(validator), signature);
        _upgrades().validator = ISignatureScheme(validator);
        emit ContractUpgradeBLSValidatorUpdated(validator);
    }

    function contractUpgradeParamsToBytes(
        string calldata action,
        address pendingImplementation,
        address newImplementation,
        bytes calldata upgradeCalldata,
        uint256 upgradeTime,
        uint256 nonce
    ) external view returns (bytes memory message, bytes memory messageAsG1Bytes) {
        return _withPoint(
            _upgradeMessage(
                action, pendingImplementation, newImplementation, upgradeCalldata, upgradeTime, nonce
            )
        );
    }

    function blsValidatorUpdateParamsToBytes(string calldata action, address blsValidator, uint256 nonce)
        external
        view
        returns (bytes memory message, bytes memory messageAsG1Bytes)
    {
        return _withPoint(_settingMessage(action, uint160(blsValidator), nonce));
    }

    function minimumContractUpgradeDelayParamsToBytes(string calldata action, uint256 delay, uint256 nonce)
        external
        view
        returns (bytes memory message, bytes memory messageAsG1Bytes)
    {
        return _withPoint(_settingMessage(action, delay, nonce));
    }

    /// @notice The last nonce used. The next message carries one more.
    function currentNonce() external view returns (uint256) {
        return _upgrades().nonce;
    }

    function scheduledImplementation() external view returns (address) {
        return _upgrades().implementation;
    }

    function scheduledImplementationCalldata() external view returns (bytes memory) {
        return _upgrades().data;
    }

    function scheduledTimestampForUpgrade() external view returns (uint256) {
        return _upgrades().time;
    }

    function getChainId() external view returns (uint256) {
        return block.chainid;
    }

    function minimumContractUpgradeDelay() public view returns (uint256) {
        return _upgrades().delay;
    }

    function contractUpgradeBlsValidator() public view returns (address) {
        return address(_upgrades().validator);
    }

    function _initializeUpgrades(address validator) internal onlyInitializing {
        _requireContract(validator);
        (_upgrades().validator, _upgrades().delay) = (ISignatureScheme(validator), SHORTEST_DELAY);
    }

    /// @dev Checks the committee's signature on a change of one setting, and uses up its nonce.
    function _spendOn(string memory action, uint256 value, bytes calldata signature) internal {
        _spend(_settingMessage(action, value, _upgrades().nonce + 1), signature);
    }

    function _authorizeUpgrade(address) internal view override {
        if (msg.sender != address(this)) revert UpgradeMustGoThroughExecuteUpgrade();
    }

    function _requireContract(address given) internal view {
        if (given.code.length == 0) revert NotAContract(given);
    }

    function _spend(bytes memory message, bytes calldata signature) private {
        ++_upgrades().nonce;
        _upgrades().validator.requireSigned(message, signature);
    }

    function _takeScheduled() private returns (address implementation, uint256 time, bytes memory data) {
        Upgrades storage upgrades = _upgrades();
        (implementation, time, data) = (upgrades.implementation, upgrades.time, upgrades.data);
        if (implementation == address(0)) revert NoUpgradePending();
        (upgrades.implementation, upgrades.time, upgrades.data) = (address(0), 0, "");
    }

    function _upgradeMessage(
        string memory action,
        address pending,
        address implementation,
        bytes memory data,
        uint256 time,
        uint256 nonce
    ) private view returns (bytes memory) {
        return abi.encode(action, address(this), pending, implementation, data, time, nonce, block.chainid);
    }

    function _settingMessage(string memory action, uint256 value, uint256 nonce)
        private
        view
        returns (bytes memory)
    {
        return abi.encode(action, address(this), value, nonce, block.chainid);
    }

    function _withPoint(bytes memory message) private view returns (bytes memory, bytes memory) {
        return (message, _upgrades().validator.hashToBytes(message));
    }

    function _upgrades() private pure returns (Upgrades storage upgrades) {
        bytes32 slot = SLOT;
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            upgrades.slot := slot
        }
    }
}
