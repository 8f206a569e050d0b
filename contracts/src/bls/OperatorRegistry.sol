// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {BLS} from "./BLS.sol";
import {HashToCurve} from "./HashToCurve.sol";

/// @notice Operators' BLS keys, and signatures that several of them made together.
/// @dev Anyone can register. Which operators count, and how many are enough, is for the caller to decide.
contract OperatorRegistry {
    mapping(address operator => BLS.PointG1 key) private _keys;
    mapping(uint256 compressedKey => address operator) private _holders;

    event OperatorRegistered(address indexed operator, BLS.PointG1 keyG1, BLS.PointG2 keyG2);
    event OperatorDeregistered(address indexed operator);

    error AlreadyRegistered();
    error KeyInUse();
    error InvalidProofOfPossession();
    error NotRegistered(address operator);
    error SignersNotAscending();

    /// @param proof A signature on `registrationMessage`. Without it, a key could be chosen to cancel the others out.
    function register(BLS.PointG1 calldata keyG1, BLS.PointG2 calldata keyG2, BLS.PointG1 calldata proof)
        external
    {
        if (isRegistered(msg.sender)) revert AlreadyRegistered();
        if (!BLS.verifyWithPair(proof, registrationMessage(msg.sender), keyG1, keyG2)) {
            revert InvalidProofOfPossession();
        }
        uint256 compressed = BLS.compress(keyG1);
        if (_holders[compressed] != address(0)) revert KeyInUse();
        _holders[compressed] = msg.sender;
        _keys[msg.sender] = keyG1;
        emit OperatorRegistered(msg.sender, keyG1, keyG2);
    }

    function deregister() external {
        delete _holders[BLS.compress(keyOf(msg.sender))];
        delete _keys[msg.sender];
        emit OperatorDeregistered(msg.sender);
    }

    /// @notice Whether exactly these operators signed `digest`, hashed to the curve as Karak does.
    /// @param signers In ascending order, so that none counts twice.
    /// @param aggregateKey The sum of their G2 keys. The EVM cannot add on G2, so it is checked against the sum on G1.
    function verifyAggregate(
        bytes32 digest,
        address[] calldata signers,
        BLS.PointG2 calldata aggregateKey,
        BLS.PointG1 calldata signature
    ) external view returns (bool) {
        BLS.PointG1 memory total;
        for (uint256 i = 0; i < signers.length; ++i) {
            if (i > 0 && signers[i] <= signers[i - 1]) revert SignersNotAscending();
            total = BLS.add(total, keyOf(signers[i]));
        }
        return BLS.verifyWithPair(signature, HashToCurve.digestToG1Karak(digest), total, aggregateKey);
    }

    /// @dev It has a tag and a map of its own, so no signature on a digest can serve as a proof.
    function registrationMessage(address operator) public view returns (BLS.PointG1 memory) {
        return HashToCurve.hashToG1(
            abi.encode(address(this), operator),
            HashToCurve.chainTag("meterlock-operator-v1-BN254G1_XMD:KECCAK-256_SVDW_RO_")
        );
    }

    function isRegistered(address operator) public view returns (bool) {
        return _keys[operator].y != 0;
    }

    function keyOf(address operator) public view returns (BLS.PointG1 memory) {
        if (!isRegistered(operator)) revert NotRegistered(operator);
        return _keys[operator];
    }
}
