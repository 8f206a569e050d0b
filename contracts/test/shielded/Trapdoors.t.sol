// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Groth16Verifier} from "../../src/shielded/Groth16Verifier.sol";
import {FIELD, Proof} from "../../src/shielded/ShieldedTypes.sol";

/// @notice A key whose trapdoors are known, and so a simulator of proofs for any inputs. No circuit is behind it.
library Trapdoors {
    uint256 private constant ALPHA = 2;
    uint256 private constant BETA = 3;
    uint256 private constant GAMMA = 5;
    uint256 private constant DELTA = 7;
    uint256 private constant C = 11;

    function key() internal view returns (Groth16Verifier.VerifyingKey memory made) {
        made.alpha = _g1(ALPHA);
        made.beta = [
            [
                uint256(7273165102799931111715871471550377909735733521218303035754523677688038059653),
                2725019753478801796453339367788033689375851816420509565303521482350756874229
            ],
            [
                uint256(957874124722006818841961785324909313781880061366718538693995380805373202866),
                2512659008974376214222774206987427162027254181373325676825515531566330959255
            ]
        ];
        made.gamma = [
            [
                uint256(4540444681147253467785307942530223364530218361853237193970751657229138047649),
                20954117799226682825035885491234530437475518021362091509513177301640194298072
            ],
            [
                uint256(11631839690097995216017572651900167465857396346217730511548857041925508482915),
                21508930868448350162258892668132814424284302804699005394342512102884055673846
            ]
        ];
        made.delta = [
            [
                uint256(18551411094430470096460536606940536822990217226529861227533666875800903099477),
                15512671280233143720612069991584289591749188907863576513414377951116606878472
            ],
            [
                uint256(1711576522631428957817575436337311654689480489843856945284031697403898093784),
                13376798835316611669264291046140500151806347092962367781523498857425536295743
            ]
        ];
        for (uint256 i; i < made.ic.length; ++i) {
            made.ic[i] = _g1(_ic(i));
        }
    }

    /// @dev B is the generator, so A is the sum of the other pairings' exponents.
    function simulate(uint256[6] memory inputs) internal view returns (Proof memory proof) {
        uint256 sum = _ic(0);
        for (uint256 i; i < inputs.length; ++i) {
            sum = addmod(sum, mulmod(inputs[i], _ic(i + 1), FIELD), FIELD);
        }
        proof.a = _g1(ALPHA * BETA + mulmod(sum, GAMMA, FIELD) + C * DELTA);
        proof.b = [
            [
                uint256(11559732032986387107991004021392285783925812861821192530917403151452391805634),
                10857046999023057135944570762232829481370756359578518086990519993285655852781
            ],
            [
                uint256(4082367875863433681332203403145435568316851327593401208105741076214120093531),
                8495653923123431417604973247489272438418190587263600148770280649306958101930
            ]
        ];
        proof.c = _g1(C);
    }

    function _g1(uint256 scalar) private view returns (uint256[2] memory) {
        (, bytes memory point) = address(7).staticcall(abi.encode(1, 2, scalar));
        return abi.decode(point, (uint256[2]));
    }

    function _ic(uint256 i) private pure returns (uint256) {
        return uint256(keccak256(abi.encode(i)));
    }
}
