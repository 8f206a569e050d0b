import { and, eq, isNotNull, isNull, lt, sql } from "drizzle-orm";
import { Secret, TOTP } from "otpauth";
import { z } from "zod";
import type { Core } from "@/lib/core/core";
import { secondsFromNow } from "@/lib/core/db/columns";
import { ApiError } from "@/lib/core/http/errors";
import { hashCredential } from "@/lib/core/vault/credential";
import { stillHolds } from "@/lib/core/vault/sealed-column";
import { recoveryCodes, totpSecrets } from "./tables";

const MAX_TRIES = 5;
const TRIES_WINDOW_SECONDS = 15 * 60;

/** People type codes with spaces and dashes. */
export const codeSchema = z.object({
  code: z.string().max(100).transform(normalizeCode).describe("A TOTP code or a recovery code"),
});

export function normalizeCode(code: string): string {
  return code.replace(/[\s-]/g, "").toLowerCase();
}

/** Uses up a TOTP code or a recovery code, or throws. The count of tries is in the database, so replicas share it. */
export async function spendCode(
  core: Core,
  account: string,
  code: string,
  stage: "enabled" | "setup" = "enabled",
): Promise<void> {
  const { tries, triesResetAt, confirmedAt } = totpSecrets;
  const ours = and(
    eq(totpSecrets.account, account),
    stage === "enabled" ? isNotNull(confirmedAt) : isNull(confirmedAt),
  );
  // The try is counted before the code is looked at, so parallel guesses gain nothing.
  const [row] = await core.db
    .update(totpSecrets)
    .set({
      tries: sql`case when ${triesResetAt} <= now() then 1 else ${tries} + 1 end`,
      triesResetAt: sql`case when ${triesResetAt} <= now() then ${secondsFromNow(TRIES_WINDOW_SECONDS)} else ${triesResetAt} end`,
    })
    .where(ours)
    .returning();
  if (!row) {
    const remedy =
      stage === "enabled" ? "Turn on two-factor codes in Settings first." : "Start with POST /v1/totp/setup.";
    throw new ApiError(403, "totp_required", remedy);
  }
  if (row.tries > MAX_TRIES) {
    const seconds = Math.max(1, Math.ceil((row.triesResetAt.getTime() - Date.now()) / 1000));
    const headers = { "retry-after": String(seconds) };
    throw new ApiError(
      429,
      "rate_limited",
      `Too many wrong codes. Try again in ${Math.ceil(seconds / 60)} min.`,
      { headers },
    );
  }

  const accepted = /^\d{6}$/.test(code)
    ? await spendTotp(core, row, code)
    : await spendRecoveryCode(core, account, code);
  if (!accepted)
    throw new ApiError(403, "invalid_code", "The code is wrong or has been used. Wait for the next one.");
  await core.db.update(totpSecrets).set({ tries: 0 }).where(ours);
}

async function spendTotp(
  { db, vault }: Core,
  { account, sealedSecret }: typeof totpSecrets.$inferSelect,
  token: string,
): Promise<boolean> {
  const totp = new TOTP({ secret: Secret.fromBase32(await vault.open(sealedSecret, `totp ${account}`)) });
  const timestamp = Date.now();
  const drift = totp.validate({ token, timestamp, window: 1 });
  if (drift === null) return false;
  const step = totp.counter({ timestamp }) + drift;
  const spent = await db
    .update(totpSecrets)
    .set({ lastStep: step })
    .where(
      and(
        eq(totpSecrets.account, account),
        stillHolds(totpSecrets.sealedSecret, sealedSecret),
        lt(totpSecrets.lastStep, step),
      ),
    );
  return spent.rowCount === 1;
}

async function spendRecoveryCode({ db }: Core, account: string, code: string): Promise<boolean> {
  const spent = await db
    .delete(recoveryCodes)
    .where(and(eq(recoveryCodes.account, account), eq(recoveryCodes.codeHash, hashCredential(code))));
  return spent.rowCount === 1;
}
