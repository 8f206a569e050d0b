import assert from "node:assert/strict";
import { buffer } from "node:stream/consumers";
import { QUICKNET } from "@/lib/protocol/timelock/drand";
import { openFile, sealFile } from "@/lib/protocol/timelock/sealed-file";
import type { Check } from "./check";

export const TLOCK_CHECKS: Record<string, Check> = {
  "tlock.json": async ({ round, signature, file, plaintext }, { chain }) => {
    const { hash, public_key: publicKey, genesis_time: genesis, period } = chain;
    assert.deepEqual(QUICKNET, { hash, publicKey, genesis, period });
    assert.equal((await buffer(await openFile(new Blob([file]), signature))).toString("hex"), plaintext);
    const ours = await buffer(
      await sealFile({ drand: QUICKNET, round }, new Blob(["sealed here"]), { armor: true }),
    );
    assert.equal((await buffer(await openFile(new Blob([ours]), signature))).toString(), "sealed here");
  },
};
