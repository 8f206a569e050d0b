import { createHmac } from "node:crypto";
import type { Account } from "./account";
import { succeeded } from "./send";

const BASE32 = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";

/** RFC 6238, written out so that the tests share no library with the server. */
export function totpCode(secret: string, stepsAhead = 0): string {
  const bits = [...secret].map((letter) => BASE32.indexOf(letter).toString(2).padStart(5, "0")).join("");
  const key = Buffer.from((bits.match(/.{8}/g) ?? []).map((byte) => parseInt(byte, 2)));
  const counter = Buffer.alloc(8);
  counter.writeBigUInt64BE(BigInt(Math.floor(Date.now() / 30_000) + stepsAhead));
  const digest = createHmac("sha1", key).update(counter).digest();
  return String((digest.readUInt32BE(digest.readUInt8(19) & 15) & 0x7fffffff) % 1e6).padStart(6, "0");
}

/** Turns two-factor codes on. That uses the present step's code, so the next good one is `totpCode(secret, 1)`. */
export async function enableTotp(
  account: Account,
): Promise<{ secret: string; usedCode: string; recoveryCodes: string[] }> {
  const { secret } = succeeded(await account.call<{ secret: string }>("POST", "/v1/totp/setup"));
  const usedCode = totpCode(secret);
  const { recoveryCodes } = succeeded(
    await account.call<{ recoveryCodes: string[] }>("POST", "/v1/totp/confirm", { code: usedCode }),
  );
  return { secret, usedCode, recoveryCodes };
}
