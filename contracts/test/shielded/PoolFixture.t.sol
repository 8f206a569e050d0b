// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Create2} from "@openzeppelin/contracts/utils/Create2.sol";
import {PayoutRouter} from "../../src/shielded/PayoutRouter.sol";
import {ShieldedPool} from "../../src/shielded/ShieldedPool.sol";
import {
    IPoseidonT3,
    IPoseidonT4,
    ISpendVerifier,
    Payout,
    Proof,
    Quote,
    Spend
} from "../../src/shielded/ShieldedTypes.sol";
import {DevUsdc} from "../../src/token/DevUsdc.sol";
import {Test} from "../support/Test.sol";

/// @notice Stands in for the verifier: a "proof" is the hash of its inputs. It binds them, and proves nothing.
contract StandInVerifier is ISpendVerifier {
    function verify(Proof calldata proof, uint256[6] calldata inputs) external pure returns (bool) {
        return proof.a[0] == uint256(keccak256(abi.encode(inputs)));
    }
}

/// @notice A pool with the real hash functions and the stand-in verifier. `_spend` does what the circuit enforces.
abstract contract PoolFixture is Test {
    struct Note {
        uint256 value;
        uint256 label;
        uint256 exitKey;
    }

    uint256 internal constant NOW = 1_800_000_000;
    uint256 internal constant APPROVED = 0xA55;
    address internal constant OWNER = address(0x0117);
    address internal constant CURATOR = address(0xC0);
    address internal constant ALICE = address(0xA11CE);
    address internal constant BOB = address(0xB0B);
    address internal constant STRANGER = address(0x5742);
    address internal constant REFUGE = address(0x4EF);

    DevUsdc internal usdc;
    ShieldedPool internal pool;
    PayoutRouter internal router;
    IPoseidonT3 internal t3;
    IPoseidonT4 internal t4;
    uint256 private lastKey;

    function _deploy() internal {
        vm.warp(NOW);
        usdc = DevUsdc(vm.deployCode("DevUsdc.sol:DevUsdc", abi.encode("USD Coin", address(this))));
        t3 = IPoseidonT3(_shipped("node_modules/poseidon-solidity/deploy/PoseidonT3.js"));
        t4 = IPoseidonT4(_shipped("node_modules/poseidon-solidity/deploy/PoseidonT4.js"));
        _deployPool(vm.deployCode("PoolFixture.t.sol:StandInVerifier", ""));
    }

    function _deployPool(address verifier) internal {
        pool = ShieldedPool(
            vm.deployCode("ShieldedPool.sol:ShieldedPool", abi.encode(usdc, verifier, t3, t4, OWNER, CURATOR))
        );
        router = PayoutRouter(vm.deployCode("PayoutRouter.sol:PayoutRouter", abi.encode(pool, OWNER, 0)));
        _associate(APPROVED, false);
    }

    function _associate(uint256 root, bool revokeEarlier) internal {
        _ok(CURATOR, address(pool), _association(root, pool.depositCount(), revokeEarlier));
    }

    function _deposit(address from, uint256 value) internal returns (Note memory note) {
        note = _next(value);
        _depositAs(from, value, _precommitment(note));
    }

    function _depositAs(address from, uint256 value, uint256 precommitment) internal {
        _fund(from, value);
        _ok(from, address(pool), abi.encodeCall(pool.deposit, (value, precommitment)));
    }

    function _fund(address account, uint256 value) internal {
        usdc.mint(account, value);
        vm.prank(account);
        usdc.approve(address(pool), value);
    }

    /// @dev The note that the next deposit or paid request will make.
    function _next(uint256 value) internal returns (Note memory) {
        return Note(value, pool.labelOf(pool.depositCount()), lastKey += 1 << 128);
    }

    function _setFee(uint256 bps) internal {
        _ok(OWNER, address(router), abi.encodeCall(router.setFee, (bps, OWNER)));
    }

    function _try(address caller, address target, bytes memory data) internal returns (bool, bytes memory) {
        vm.prank(caller);
        // solhint-disable-next-line avoid-low-level-calls
        return target.call(data);
    }

    function _ok(address caller, address target, bytes memory data) internal {
        (bool ok, bytes memory reason) = _try(caller, target, data);
        _eq(ok ? 0 : uint32(bytes4(reason)), 0);
        vm.assertTrue(ok);
    }

    function _refused(address caller, address target, bytes memory data, bytes4 expected) internal {
        (bool ok, bytes memory reason) = _try(caller, target, data);
        vm.assertFalse(ok);
        _eq(uint32(bytes4(reason)), uint32(expected));
    }

    function _send(bytes memory data) internal {
        _ok(STRANGER, address(pool), data);
    }

    function _refused(bytes memory data, bytes4 expected) internal {
        _refused(STRANGER, address(pool), data, expected);
    }

    function _withdrawal(Note memory note, uint256 amount, Payout memory payout)
        internal
        view
        returns (bytes memory)
    {
        return _withdrawal(_spend(note, amount, pool.withdrawalContext(payout)), payout);
    }

    function _withdrawal(Spend memory spend, Payout memory payout) internal pure returns (bytes memory) {
        return abi.encodeCall(ShieldedPool.withdraw, (spend, payout));
    }

    function _redemption(Note memory note, uint256 amount, Payout memory payout)
        internal
        view
        returns (bytes memory)
    {
        return abi.encodeCall(router.redeem, (_spend(note, amount, pool.withdrawalContext(payout)), payout));
    }

    function _payment(Note memory note, uint256 amount, Quote memory quote)
        internal
        view
        returns (bytes memory)
    {
        return abi.encodeCall(pool.payRequest, (_spend(note, amount, pool.paymentContext(quote)), quote));
    }

    function _spend(Note memory note, uint256 amount, uint256 context)
        internal
        view
        returns (Spend memory spend)
    {
        spend.nullifier = t3.hash([note.exitKey, _commitment(note)]);
        spend.changeCommitment = _commitment(_change(note, amount));
        spend.amount = amount;
        spend.stateRoot = pool.stateRoot();
        spend.associationRoot = pool.associationRoot();
        _prove(spend, context);
    }

    function _quoteFor(Note memory note) internal view returns (Quote memory) {
        return Quote(_precommitment(note), note.value, uint64(vm.getBlockTimestamp() + 600));
    }

    function _commitment(Note memory note) internal view returns (uint256) {
        return t4.hash([note.value, note.label, _precommitment(note)]);
    }

    function _precommitment(Note memory note) internal view returns (uint256) {
        return t3.hash([note.exitKey, uint160(REFUGE)]);
    }

    function _holds(address account, uint256 expected) internal view {
        _eq(usdc.balanceOf(account), expected);
    }

    function _owes(uint256 expected) internal view {
        _holds(address(pool), expected);
        _eq(pool.totalUnspent(), expected);
    }

    function _prove(Spend memory spend, uint256 context) internal pure {
        spend.proof.a[0] = uint256(keccak256(abi.encode(_inputs(spend, context))));
    }

    function _inputs(Spend memory spend, uint256 context) internal pure returns (uint256[6] memory) {
        return [
            spend.nullifier,
            spend.changeCommitment,
            spend.amount,
            spend.stateRoot,
            spend.associationRoot,
            context
        ];
    }

    function _change(Note memory note, uint256 amount) internal pure returns (Note memory) {
        return Note(note.value - amount, note.label, note.exitKey + 1);
    }

    function _exit(Note memory note) internal pure returns (bytes memory) {
        return abi.encodeCall(ShieldedPool.exit, (note.value, note.label, note.exitKey, REFUGE));
    }

    function _association(uint256 root, uint256 size, bool revokeEarlier)
        internal
        view
        returns (bytes memory)
    {
        uint256[] memory none;
        return abi.encodeCall(pool.setAssociation, (root, size, none, none, revokeEarlier));
    }

    function _to(address recipient) internal pure returns (Payout memory) {
        return Payout(address(0), recipient, address(0), 0);
    }

    function _eq(uint256 actual, uint256 expected) internal pure {
        vm.assertEq(actual, expected);
    }

    /// @dev The creation code is the seventh string in the file.
    function _shipped(string memory path) private returns (address) {
        return Create2.deploy(0, 0, vm.parseBytes(vm.split(vm.readFile(path), "'")[13]));
    }
}
