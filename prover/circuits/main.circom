// SPDX-License-Identifier: GPL-3.0-only
pragma circom 2.1.0;

include "spend.circom";

component main {public [nullifier, changeCommitment, amount, stateRoot, associationRoot, context]} = Spend(22);
