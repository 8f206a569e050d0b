// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ConfidentialToken} from "./ConfidentialToken.sol";
import {Setup} from "./ConfidentialTypes.sol";

/// @notice A confidential token that whoever its AccessManager allows can mint. A mint's amount is public.
contract MintableConfidentialToken is ConfidentialToken {
    uint8 private immutable DECIMALS;

    constructor(Setup memory setup, uint8 tokenDecimals) ConfidentialToken(setup) {
        DECIMALS = tokenDecimals;
    }

    function mint(address to, uint256 value) external payable restricted {
        _queueMint(to, value);
    }

    function decimals() public view override returns (uint8) {
        return DECIMALS;
    }
}
