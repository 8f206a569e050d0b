// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ISignatureScheme} from "../bls/ISignatureScheme.sol";
import {MessageInbox} from "./MessageInbox.sol";
import {MessageOutbox} from "./MessageOutbox.sol";
import {MessageRoutes} from "./MessageRoutes.sol";

/// @notice Carries messages between contracts on different chains, on the committee's word. It cannot be upgraded.
contract MessageProxy is MessageOutbox, MessageInbox {
    /// @param validator Checks the committee's `message` key under the `message-v1` tag.
    constructor(ISignatureScheme validator, address admin, address firstOperator)
        MessageRoutes(admin)
        MessageOutbox(firstOperator)
        MessageInbox(validator)
    {}
}
