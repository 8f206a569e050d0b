// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {AccessManager} from "@openzeppelin/contracts/access/manager/AccessManager.sol";

/// @notice OpenZeppelin's AccessManager, unchanged, under a name by which it can be deployed.
contract TokenAccessManager is AccessManager {
    constructor(address admin) AccessManager(admin) {}
}
