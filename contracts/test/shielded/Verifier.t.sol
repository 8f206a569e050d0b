// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Groth16Verifier} from "../../src/shielded/Groth16Verifier.sol";
import {FIELD, Proof} from "../../src/shielded/ShieldedTypes.sol";
import {Test} from "../support/Test.sol";
import {Trapdoors} from "./Trapdoors.t.sol";

contract VerifierTest is Test {
    uint256 private constant P =
        21888242871839275222246405745257275088696311157297823662689037894645226208583;

    Groth16Verifier private verifier;

    function setUp() public {
        verifier = Groth16Verifier(
            vm.deployCode("Groth16Verifier.sol:Groth16Verifier", abi.encode(Trapdoors.key()))
        );
    }

    function test_ItKeepsItsKey() public view {
        vm.assertEq(keccak256(abi.encode(verifier.verifyingKey())), keccak256(abi.encode(Trapdoors.key())));
    }

    function test_AProofTakesAtMost300kGas() public view {
        (Proof memory proof, uint256[6] memory inputs) = _valid();
        uint256 before = gasleft();
        bool isValid = verifier.verify(proof, inputs);
        vm.assertTrue(before - gasleft() <= 300_000);
        vm.assertTrue(isValid);
    }

    function test_InputsMayBeZero() public view {
        uint256[6] memory zeros;
        vm.assertTrue(verifier.verify(Trapdoors.simulate(zeros), zeros));
    }

    function test_EachChangedInputIsRefused() public view {
        for (uint256 i; i < 6; ++i) {
            (Proof memory proof, uint256[6] memory inputs) = _valid();
            --inputs[i];
            vm.assertFalse(verifier.verify(proof, inputs));
        }
    }

    function test_EachInputPastTheFieldIsRefused() public {
        for (uint256 i; i < 12; ++i) {
            (, uint256[6] memory inputs) = _valid();
            inputs[i % 6] = i < 6 ? FIELD : inputs[i % 6] + FIELD;
            Proof memory proof = Trapdoors.simulate(inputs);
            vm.expectRevert(abi.encodeWithSelector(Groth16Verifier.PublicInputOutOfField.selector, i % 6));
            verifier.verify(proof, inputs);
        }
    }

    function test_APointOffItsCurveOrPastItsFieldIsRefusedCheaply() public view {
        for (uint256 i; i < 16; ++i) {
            (Proof memory proof, uint256[6] memory inputs) = _valid();
            uint256[8] memory words = abi.decode(abi.encode(proof), (uint256[8]));
            words[i % 8] += i < 8 ? 1 : P;
            proof = abi.decode(abi.encode(words), (Proof));
            uint256 before = gasleft();
            vm.assertFalse(verifier.verify(proof, inputs));
            vm.assertTrue(before - gasleft() < 30_000);
        }
    }

    function test_AProofOfZerosIsRefused() public view {
        (, uint256[6] memory inputs) = _valid();
        Proof memory zeros;
        vm.assertFalse(verifier.verify(zeros, inputs));
    }

    function test_APointOnTheTwistButOutsideTheGroupIsRefused() public view {
        (Proof memory proof, uint256[6] memory inputs) = _valid();
        proof.b = [
            [uint256(0), 1],
            [
                uint256(15975588672102553735566230729081043132501226101599136527557730645158523614371),
                3610091866386166428467545612961983990332663701371483510632385378352395651980
            ]
        ];
        vm.assertFalse(verifier.verify{gas: 20_000_000}(proof, inputs));
    }

    function test_AKeyWithAPointOffTheCurveIsRefused() public {
        for (uint256 i; i < 2; ++i) {
            Groth16Verifier.VerifyingKey memory key = Trapdoors.key();
            // The real part first, as snarkjs writes it.
            if (i == 0) key.delta[0] = [key.delta[0][1], key.delta[0][0]];
            else ++key.ic[6][1];
            vm.expectRevert(abi.encodeWithSelector(Groth16Verifier.InvalidKey.selector));
            new Groth16Verifier(key);
        }
    }

    function _valid() private view returns (Proof memory, uint256[6] memory inputs) {
        inputs = [FIELD - 1, 2, 3, 4, 5, 6];
        return (Trapdoors.simulate(inputs), inputs);
    }
}
