// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {BLS} from "../../src/bls/BLS.sol";
import {BLSBN254SignatureScheme} from "../../src/bls/BLSBN254SignatureScheme.sol";
import {Test} from "../support/Test.sol";

/// @notice Simulates a committee with one secret key, and deploys the validator that checks it.
contract Committee is Test {
    uint256 private immutable SECRET;
    BLSBN254SignatureScheme public immutable VALIDATOR;

    /// @param secret 1001, 1002 or 1003.
    constructor(uint256 secret, string memory application) {
        SECRET = secret;
        BLS.PointG2 memory key = abi.decode(_publicKey(secret), (BLS.PointG2));
        VALIDATOR = BLSBN254SignatureScheme(
            vm.deployCode("BLSBN254SignatureScheme.sol", abi.encode(key, application))
        );
    }

    /// @notice Signs under the current chain's tag.
    function sign(bytes calldata message) external view returns (bytes memory) {
        return abi.encode(BLS.multiply(BLS.decodeG1(VALIDATOR.hashToBytes(message)), SECRET));
    }

    /// @dev No precompile multiplies on G2, so these come from `publicKeyOf` in lib/protocol/bls.
    function _publicKey(uint256 secret) private pure returns (bytes memory) {
        if (secret == 1001) {
            return hex"18c34af549b92d0429985a180369582634859e34f616640747c400a5fad6ffaf"
                hex"27ef336f7e703d5edaf5123ed44174353f45e1f2f7abd554b15878131dcefe58"
                hex"235ad94fc11ed63d65fba772c46c0ab0021ac06b13d27449d7b7040b1f1dccce"
                hex"2c45ccfc8c89acfecdbe246fc4749d5660ed8f5f5968909ac0e565493ebec31e";
        }
        if (secret == 1002) {
            return hex"106598fa0fea277c91ae0a2290b164357bde48a4b3ba6158bd27c6758d117999"
                hex"08c1c0285e677e52e53fd97a5dc0b37ce22bed3488f28003f34ac0fa30977ce0"
                hex"2316278e3b9dd5de85f02697a20da0e8a6480b2c742e0bf2a30ab028981566c6"
                hex"153a56d4e1eb4d8e25fdfa7bdbd820ff25572bc80bfb3eb1ded7950aea923aee";
        }
        return hex"02a2890127433b1417ebd4aecd49abcb783e9b2f8d6961440f3050d52825d365"
            hex"135d5614035cda21afb1ca0d0acae5ec59f6436dacf1448ad93e05194e6c5e55"
            hex"00ada95198015578cd734b52eb7d19d4d4292880ebcf2b6c18b428436e9c8d95"
            hex"0fb43463267059d201effb9c6668330ca6a86bb5fa172a2c6b86d8d46f9e6d93";
    }
}
