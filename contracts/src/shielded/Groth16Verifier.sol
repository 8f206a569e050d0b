// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {FIELD, ISpendVerifier, Proof} from "./ShieldedTypes.sol";

/// @notice Checks Groth16 proofs on BN254 with six public inputs, against a key that is fixed for good.
contract Groth16Verifier is ISpendVerifier {
    struct VerifyingKey {
        uint256[2] alpha;
        uint256[2][2] beta;
        uint256[2][2] gamma;
        uint256[2][2] delta;
        uint256[2][7] ic;
    }

    /// @dev The field of the coordinates.
    uint256 private constant P =
        21888242871839275222246405745257275088696311157297823662689037894645226208583;
    address private constant EC_ADD = address(6);
    address private constant EC_MUL = address(7);
    address private constant EC_PAIRING = address(8);

    // An array cannot be immutable, and reading these from storage would add 59,000 gas to each proof.
    uint256 private immutable ALPHA_X;
    uint256 private immutable ALPHA_Y;
    uint256 private immutable BETA_X1;
    uint256 private immutable BETA_X0;
    uint256 private immutable BETA_Y1;
    uint256 private immutable BETA_Y0;
    uint256 private immutable GAMMA_X1;
    uint256 private immutable GAMMA_X0;
    uint256 private immutable GAMMA_Y1;
    uint256 private immutable GAMMA_Y0;
    uint256 private immutable DELTA_X1;
    uint256 private immutable DELTA_X0;
    uint256 private immutable DELTA_Y1;
    uint256 private immutable DELTA_Y0;
    uint256 private immutable IC0_X;
    uint256 private immutable IC0_Y;
    uint256 private immutable IC1_X;
    uint256 private immutable IC1_Y;
    uint256 private immutable IC2_X;
    uint256 private immutable IC2_Y;
    uint256 private immutable IC3_X;
    uint256 private immutable IC3_Y;
    uint256 private immutable IC4_X;
    uint256 private immutable IC4_Y;
    uint256 private immutable IC5_X;
    uint256 private immutable IC5_Y;
    uint256 private immutable IC6_X;
    uint256 private immutable IC6_Y;

    error InvalidKey();
    error PublicInputOutOfField(uint256 index);

    constructor(VerifyingKey memory key) {
        (ALPHA_X, ALPHA_Y) = _g1(key.alpha);
        (BETA_X1, BETA_X0, BETA_Y1, BETA_Y0) = _g2(key.beta);
        (GAMMA_X1, GAMMA_X0, GAMMA_Y1, GAMMA_Y0) = _g2(key.gamma);
        (DELTA_X1, DELTA_X0, DELTA_Y1, DELTA_Y0) = _g2(key.delta);
        (IC0_X, IC0_Y) = _g1(key.ic[0]);
        (IC1_X, IC1_Y) = _g1(key.ic[1]);
        (IC2_X, IC2_Y) = _g1(key.ic[2]);
        (IC3_X, IC3_Y) = _g1(key.ic[3]);
        (IC4_X, IC4_Y) = _g1(key.ic[4]);
        (IC5_X, IC5_Y) = _g1(key.ic[5]);
        (IC6_X, IC6_Y) = _g1(key.ic[6]);
    }

    /// @notice Reverts for an input past the field, since the curve would take x + `FIELD` for x.
    function verify(Proof calldata proof, uint256[6] calldata inputs) external view returns (bool) {
        for (uint256 i; i < inputs.length; ++i) {
            if (inputs[i] >= FIELD) revert PublicInputOutOfField(i);
        }
        // A precompile would refuse such a point too, but by burning all the gas that it was given.
        if (!_isOnG1(proof.a) || !_isOnTwist(proof.b) || !_isOnG1(proof.c)) return false;

        VerifyingKey memory key = verifyingKey();
        uint256[2] memory sum = key.ic[0];
        for (uint256 i; i < inputs.length; ++i) {
            uint256[2] memory term = _point(EC_MUL, abi.encode(key.ic[i + 1], inputs[i]));
            sum = _point(EC_ADD, abi.encode(sum, term));
        }

        // e(-A, B) e(alpha, beta) e(sum, gamma) e(C, delta) = 1. The precompile checks B's subgroup.
        uint256[2] memory minusA = [proof.a[0], P - proof.a[1]];
        (bool ran, bytes memory answer) = EC_PAIRING.staticcall(
            abi.encode(minusA, proof.b, key.alpha, key.beta, sum, key.gamma, proof.c, key.delta)
        );
        return ran && abi.decode(answer, (uint256)) == 1;
    }

    function verifyingKey() public view returns (VerifyingKey memory key) {
        key.alpha = [ALPHA_X, ALPHA_Y];
        key.beta = [[BETA_X1, BETA_X0], [BETA_Y1, BETA_Y0]];
        key.gamma = [[GAMMA_X1, GAMMA_X0], [GAMMA_Y1, GAMMA_Y0]];
        key.delta = [[DELTA_X1, DELTA_X0], [DELTA_Y1, DELTA_Y0]];
        key.ic[0] = [IC0_X, IC0_Y];
        key.ic[1] = [IC1_X, IC1_Y];
        key.ic[2] = [IC2_X, IC2_Y];
        key.ic[3] = [IC3_X, IC3_Y];
        key.ic[4] = [IC4_X, IC4_Y];
        key.ic[5] = [IC5_X, IC5_Y];
        key.ic[6] = [IC6_X, IC6_Y];
    }

    /// @dev Its points are on the curve, so only a lack of gas fails, and the empty answer does not decode.
    function _point(address precompile, bytes memory input) private view returns (uint256[2] memory) {
        (, bytes memory answer) = precompile.staticcall(input);
        return abi.decode(answer, (uint256[2]));
    }

    function _g1(uint256[2] memory point) private pure returns (uint256, uint256) {
        if (!_isOnG1(point)) revert InvalidKey();
        return (point[0], point[1]);
    }

    function _g2(uint256[2][2] memory point) private pure returns (uint256, uint256, uint256, uint256) {
        if (!_isOnTwist(point)) revert InvalidKey();
        return (point[0][0], point[0][1], point[1][0], point[1][1]);
    }

    /// @dev y^2 = x^3 + 3, which leaves out the point at infinity.
    function _isOnG1(uint256[2] memory point) private pure returns (bool) {
        (uint256 x, uint256 y) = (point[0], point[1]);
        return x < P && y < P && mulmod(y, y, P) == addmod(mulmod(mulmod(x, x, P), x, P), 3, P);
    }

    /// @dev (y^2 - x^3)(9 + i) = 3.
    function _isOnTwist(uint256[2][2] memory point) private pure returns (bool) {
        (uint256[2] memory x, uint256[2] memory y) = (point[0], point[1]);
        if (x[0] >= P || x[1] >= P || y[0] >= P || y[1] >= P) return false;
        (uint256[2] memory square, uint256[2] memory cube) = (_times(y, y), _times(_times(x, x), x));
        uint256[2] memory difference = [addmod(square[0], P - cube[0], P), addmod(square[1], P - cube[1], P)];
        uint256[2] memory product = _times(difference, [uint256(1), 9]);
        return product[0] == 0 && product[1] == 3;
    }

    /// @dev Multiplies in Fp2, where i^2 = -1. The imaginary part comes first.
    function _times(uint256[2] memory u, uint256[2] memory v) private pure returns (uint256[2] memory) {
        return [
            addmod(mulmod(u[0], v[1], P), mulmod(u[1], v[0], P), P),
            addmod(mulmod(u[1], v[1], P), P - mulmod(u[0], v[0], P), P)
        ];
    }
}
