// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ERC721} from "@openzeppelin/contracts/token/ERC721/ERC721.sol";
import {ERC721URIStorage} from "@openzeppelin/contracts/token/ERC721/extensions/ERC721URIStorage.sol";
import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";
import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {SignatureChecker} from "@openzeppelin/contracts/utils/cryptography/SignatureChecker.sol";

/// @notice The ERC-8004 identity registry of the local chains. An agent is an ERC-721 token, numbered from 1.
/// @dev It needs nothing that a constructor stores, so its runtime code can be placed at a chosen address.
contract IdentityRegistry is ERC721URIStorage, EIP712 {
    struct MetadataEntry {
        string metadataKey;
        bytes metadataValue;
    }

    string private constant WALLET_KEY = "agentWallet";
    bytes32 private constant WALLET_TYPE =
        keccak256("AgentWalletSet(uint256 agentId,address newWallet,address owner,uint256 deadline)");
    /// @dev A wallet's proof has no nonce, so a short life is what limits its reuse.
    uint256 private constant PROOF_LIFE = 5 minutes;

    uint256 private lastAgentId;
    mapping(uint256 agentId => mapping(string key => bytes value)) public getMetadata;

    event Registered(uint256 indexed agentId, string agentURI, address indexed owner);
    event URIUpdated(uint256 indexed agentId, string newURI, address indexed updatedBy);
    event MetadataSet(
        uint256 indexed agentId, string indexed indexedMetadataKey, string metadataKey, bytes metadataValue
    );

    error ReservedMetadataKey();
    error DeadlineOutOfRange();
    error InvalidWalletProof();

    modifier onlyController(uint256 agentId) {
        _checkAuthorized(_requireOwned(agentId), msg.sender, agentId);
        _;
    }

    constructor() ERC721("", "") EIP712("ERC8004IdentityRegistry", "1") {}

    function register() external returns (uint256 agentId) {
        return register("", new MetadataEntry[](0));
    }

    function register(string calldata agentURI) external returns (uint256 agentId) {
        return register(agentURI, new MetadataEntry[](0));
    }

    function setAgentURI(uint256 agentId, string calldata newURI) external onlyController(agentId) {
        _setTokenURI(agentId, newURI);
        emit URIUpdated(agentId, newURI, msg.sender);
    }

    function setMetadata(uint256 agentId, string calldata key, bytes calldata value)
        external
        onlyController(agentId)
    {
        _storeUnreserved(agentId, key, value);
    }

    /// @notice Names where the agent is paid. The new wallet, an account or an ERC-1271 contract, must agree.
    function setAgentWallet(uint256 agentId, address newWallet, uint256 deadline, bytes calldata signature)
        external
        onlyController(agentId)
    {
        require(block.timestamp <= deadline && deadline <= block.timestamp + PROOF_LIFE, DeadlineOutOfRange());
        bytes32 digest = _hashTypedDataV4(
            keccak256(abi.encode(WALLET_TYPE, agentId, newWallet, ownerOf(agentId), deadline))
        );
        (address signer, ECDSA.RecoverError failure,) = ECDSA.tryRecoverCalldata(digest, signature);
        require(
            (failure == ECDSA.RecoverError.NoError && signer == newWallet)
                || SignatureChecker.isValidERC1271SignatureNow(newWallet, digest, signature),
            InvalidWalletProof()
        );
        _store(agentId, WALLET_KEY, abi.encodePacked(newWallet));
    }

    function unsetAgentWallet(uint256 agentId) external onlyController(agentId) {
        _store(agentId, WALLET_KEY, "");
    }

    function getAgentWallet(uint256 agentId) external view returns (address) {
        return address(bytes20(getMetadata[agentId][WALLET_KEY]));
    }

    /// @notice Whether `account` owns the agent or may act for its owner. Reverts for an unknown agent.
    function isAuthorizedOrOwner(address account, uint256 agentId) external view returns (bool) {
        return _isAuthorized(_requireOwned(agentId), account, agentId);
    }

    // solhint-disable-next-line func-name-mixedcase
    function DOMAIN_SEPARATOR() external view returns (bytes32) {
        return _domainSeparatorV4();
    }

    /// @dev The caller asked for the token, so no receiver hook is needed to show that it can hold one.
    function register(string memory agentURI, MetadataEntry[] memory metadata)
        public
        returns (uint256 agentId)
    {
        agentId = ++lastAgentId;
        _mint(msg.sender, agentId);
        _setTokenURI(agentId, agentURI);
        emit Registered(agentId, agentURI, msg.sender);
        _store(agentId, WALLET_KEY, abi.encodePacked(msg.sender));
        for (uint256 i = 0; i < metadata.length; ++i) {
            _storeUnreserved(agentId, metadata[i].metadataKey, metadata[i].metadataValue);
        }
    }

    function name() public pure override returns (string memory) {
        return "AgentIdentity";
    }

    function symbol() public pure override returns (string memory) {
        return "AGENT";
    }

    /// @dev The last owner's wallet must not go on being paid for an agent that has changed hands.
    function _update(address to, uint256 agentId, address auth) internal override returns (address from) {
        from = super._update(to, agentId, auth);
        if (from != address(0)) _store(agentId, WALLET_KEY, "");
    }

    function _storeUnreserved(uint256 agentId, string memory key, bytes memory value) private {
        require(keccak256(bytes(key)) != keccak256(bytes(WALLET_KEY)), ReservedMetadataKey());
        _store(agentId, key, value);
    }

    function _store(uint256 agentId, string memory key, bytes memory value) private {
        getMetadata[agentId][key] = value;
        emit MetadataSet(agentId, key, key, value);
    }
}
