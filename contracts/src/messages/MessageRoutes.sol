// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {AccessControl} from "@openzeppelin/contracts/access/AccessControl.sol";

/// @dev One direction between two proxies.
struct Lane {
    uint64 srcChainId;
    address srcProxy;
    uint64 dstChainId;
    address dstProxy;
}

/// @dev `ima` says whether the receiver is called with `postMessage`, or else with `onMessage`.
struct Envelope {
    address sender;
    address receiver;
    bool ima;
    bytes data;
}

/// @notice The chains that a proxy talks to, and the contracts that may send to them.
abstract contract MessageRoutes is AccessControl {
    /// @dev `gasPrice` is the wei of this chain's token that a unit of gas on the other chain costs a sender.
    struct Route {
        address proxy;
        uint96 gasPrice;
        uint64 sent;
        uint64 received;
        uint64 lastSentBlock;
        bytes32 nameHash;
    }

    bytes32 public constant CHAIN_CONNECTOR_ROLE = keccak256("CHAIN_CONNECTOR_ROLE");
    bytes32 public constant EXTRA_CONTRACT_REGISTRAR_ROLE = keccak256("EXTRA_CONTRACT_REGISTRAR_ROLE");
    bytes32 public constant CONSTANT_SETTER_ROLE = keccak256("CONSTANT_SETTER_ROLE");

    /// @dev What a receiver gets. It is the same on every proxy, so that the source's fee covers the destination's work.
    uint256 internal constant RECEIVER_GAS = 500_000;
    bytes32 internal constant ALL_CHAINS = 0;

    mapping(uint64 chainId => Route) private _routes;
    mapping(bytes32 nameHash => uint64 chainId) internal _chainIds;
    mapping(bytes32 chainHash => mapping(address contractAddress => bool)) public isContractRegistered;

    event ChainConnected(uint64 indexed chainId, string name, address proxy);
    event GasPriceSet(uint64 indexed chainId, uint96 gasPrice);
    event ExtraContractRegistered(bytes32 indexed chainHash, address contractAddress);
    event ExtraContractRemoved(bytes32 indexed chainHash, address contractAddress);

    error ChainAlreadyConnected();
    error ChainNotConnected();
    error InvalidChain();
    error NotAContract();
    error ZeroAddress();

    constructor(address admin) {
        if (admin == address(0)) revert ZeroAddress();
        _grantRole(DEFAULT_ADMIN_ROLE, admin);
        _grantRole(CHAIN_CONNECTOR_ROLE, admin);
        _grantRole(EXTRA_CONTRACT_REGISTRAR_ROLE, admin);
        _grantRole(CONSTANT_SETTER_ROLE, admin);
    }

    /// @notice For good: counters that started again would deliver old messages again.
    function connectChain(string calldata name, uint64 chainId, address proxy, uint96 gasPrice)
        external
        onlyRole(CHAIN_CONNECTOR_ROLE)
    {
        bytes32 nameHash = keccak256(bytes(name));
        if (chainId == 0 || chainId == block.chainid) revert InvalidChain();
        if (proxy == address(0)) revert ZeroAddress();
        if (_chainIds[nameHash] != 0 || _routes[chainId].proxy != address(0)) revert ChainAlreadyConnected();
        _chainIds[nameHash] = chainId;
        _routes[chainId] = Route(proxy, gasPrice, 0, 0, 0, nameHash);
        emit ChainConnected(chainId, name, proxy);
        emit GasPriceSet(chainId, gasPrice);
    }

    function setGasPrice(uint64 chainId, uint96 gasPrice) external onlyRole(CONSTANT_SETTER_ROLE) {
        _route(chainId).gasPrice = gasPrice;
        emit GasPriceSet(chainId, gasPrice);
    }

    function registerExtraContract(string calldata chainName, address extraContract) external {
        _register(_routeNamed(chainName).nameHash, extraContract);
    }

    function registerExtraContractForAll(address extraContract) external {
        _register(ALL_CHAINS, extraContract);
    }

    function removeExtraContract(string calldata chainName, address extraContract) external {
        _remove(_routeNamed(chainName).nameHash, extraContract);
    }

    function removeExtraContractForAll(address extraContract) external {
        _remove(ALL_CHAINS, extraContract);
    }

    /// @notice All zeros for a chain that is not connected.
    function getRoute(uint64 chainId) external view returns (Route memory) {
        return _routes[chainId];
    }

    function isConnectedChain(string calldata chainName) external view returns (bool) {
        return _chainIds[keccak256(bytes(chainName))] != 0;
    }

    function getOutgoingMessagesCounter(string calldata chainName) external view returns (uint256) {
        return _routeNamed(chainName).sent;
    }

    function getIncomingMessagesCounter(string calldata chainName) external view returns (uint256) {
        return _routeNamed(chainName).received;
    }

    function getLastOutgoingMessageBlockId(string calldata chainName) external view returns (uint256) {
        return _routeNamed(chainName).lastSentBlock;
    }

    function gasLimit() external pure returns (uint256) {
        return RECEIVER_GAS;
    }

    function _route(uint64 chainId) internal view returns (Route storage route) {
        route = _routes[chainId];
        if (route.proxy == address(0)) revert ChainNotConnected();
    }

    /// @dev It agrees with `lib/protocol/messages`.
    function _idOf(Lane memory lane, uint256 counter, Envelope memory envelope)
        internal
        pure
        returns (bytes32)
    {
        return keccak256(
            abi.encode(
                lane, counter, envelope.sender, envelope.receiver, envelope.ima, keccak256(envelope.data)
            )
        );
    }

    function _routeNamed(string calldata chainName) private view returns (Route storage) {
        return _route(_chainIds[keccak256(bytes(chainName))]);
    }

    function _register(bytes32 chainHash, address sender) private onlyRole(EXTRA_CONTRACT_REGISTRAR_ROLE) {
        if (sender.code.length == 0) revert NotAContract();
        isContractRegistered[chainHash][sender] = true;
        emit ExtraContractRegistered(chainHash, sender);
    }

    function _remove(bytes32 chainHash, address sender) private onlyRole(EXTRA_CONTRACT_REGISTRAR_ROLE) {
        isContractRegistered[chainHash][sender] = false;
        emit ExtraContractRemoved(chainHash, sender);
    }
}
