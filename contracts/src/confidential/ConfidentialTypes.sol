// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ISignatureScheme} from "../bls/ISignatureScheme.sol";

/// @dev `Authorized` is EIP-3009.
enum Kind {
    Transfer,
    Authorized,
    Encrypted,
    Mint,
    Burn,
    Viewer
}

enum Outcome {
    Pending,
    Done,
    InsufficientBalance,
    MalformedAmount,
    AllowanceExceeded,
    Released,
    Expired,
    UnreadableBalance
}

/// @notice A point on secp256k1.
struct PublicKey {
    bytes32 x;
    bytes32 y;
}

/// @notice `version` counts the callbacks that have written the balance. At 0 the balance is 0.
struct Account {
    address viewer;
    uint64 version;
    bytes32[2] forCommittee;
    bytes32[2] forViewer;
}

/// @notice `to` is the viewer of a `Viewer` request. `value` is the most that an `Encrypted` one may move.
/// @dev `payer` paid the fee. Unless the request is `Authorized`, it is the caller.
struct Request {
    Kind kind;
    Outcome outcome;
    bool spentAllowance;
    uint40 queuedAt;
    address from;
    address to;
    address payer;
    uint96 fee;
    uint256 value;
    bytes32 nonce;
    bytes amount;
}

/// @notice All that the committee reads for one request.
struct Step {
    Request request;
    Account from;
    Account to;
    PublicKey fromKey;
    PublicKey toKey;
}

struct Balance {
    address holder;
    bytes32[2] forCommittee;
    bytes32[2] forViewer;
}

/// @param name Also the EIP-712 name, so at most 31 bytes.
/// @param authority An AccessManager.
/// @param validator Checks the `callback` key's signatures, under the application `callback-v1`.
/// @param committeeKey The `confidential` key, which amounts are encrypted to.
/// @param operator The account that sends callbacks, and earns their fees.
struct Setup {
    string name;
    string symbol;
    address authority;
    ISignatureScheme validator;
    bytes committeeKey;
    uint96 callbackFee;
    address operator;
}
