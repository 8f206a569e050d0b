// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Ownable} from "@openzeppelin/contracts/access/Ownable.sol";
import {Ownable2Step} from "@openzeppelin/contracts/access/Ownable2Step.sol";
import {FIELD} from "./ShieldedTypes.sol";

/// @notice The association set: the deposits whose notes may be spent in private. The curator chooses them, and the
/// owner the curator. Neither can move funds or stop an exit.
abstract contract Curated is Ownable2Step {
    struct Replaced {
        uint64 validBefore;
        uint64 revocations;
    }

    /// @notice How long a replaced root stays valid, so that a proof under way is not wasted.
    uint256 public constant ASSOCIATION_GRACE = 15 minutes;

    /// @notice Paid requests count too.
    uint256 public depositCount;
    /// @notice 0 approves nothing.
    uint256 public associationRoot;
    uint256 public associationSize;
    address public curator;

    uint64 private _revocations;
    mapping(uint256 root => Replaced) private _replaced;

    event AssociationSet(uint256 root, uint256 size, uint256[] excluded, uint256[] included);
    event CuratorSet(address curator);

    error AssociationTooLarge(uint256 depositCount);
    error NotCurator();
    error OutOfField();

    constructor(address firstOwner, address firstCurator) Ownable(firstOwner) {
        curator = firstCurator;
        emit CuratorSet(firstCurator);
    }

    function setCurator(address account) external onlyOwner {
        curator = account;
        emit CuratorSet(account);
    }

    /// @notice Approves the first `size` deposits, but for those that stand excluded.
    /// @dev The lists are only logged, so that anyone can rebuild the tree and compare it with `root`.
    /// @param excluded Indexes of the deposits that are excluded from now on.
    /// @param included Indexes of those that no longer are.
    /// @param revokeEarlier Ends every earlier root at once, as an exclusion needs.
    function setAssociation(
        uint256 root,
        uint256 size,
        uint256[] calldata excluded,
        uint256[] calldata included,
        bool revokeEarlier
    ) external {
        if (msg.sender != curator) revert NotCurator();
        if (root >= FIELD) revert OutOfField();
        if (size > depositCount) revert AssociationTooLarge(depositCount);

        if (revokeEarlier) {
            ++_revocations;
        } else {
            _replaced[associationRoot] = Replaced(uint64(block.timestamp + ASSOCIATION_GRACE), _revocations);
        }
        (associationRoot, associationSize) = (root, size);
        emit AssociationSet(root, size, excluded, included);
    }

    function isValidAssociationRoot(uint256 root) public view returns (bool) {
        if (root == 0) return false;
        if (root == associationRoot) return true;
        Replaced memory replaced = _replaced[root];
        return replaced.revocations == _revocations && block.timestamp < replaced.validBefore;
    }
}
