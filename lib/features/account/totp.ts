import { randomBytes } from "node:crypto";
import { and, eq, isNotNull, isNull } from "drizzle-orm";
import { Secret, TOTP } from "otpauth";
import type { Core } from "@/lib/core/core";
import { NOW } from "@/lib/core/db/columns";
import { transact } from "@/lib/core/db/transact";
import { ApiError } from "@/lib/core/http/errors";
import { hashCredential } from "@/lib/core/vault/credential";
import { normalizeCode, spendCode } from "./check-code";
import { recoveryCodes, totpSecrets } from "./tables";
import type { TotpSetupView, TotpView } from "./views";

const RECOVERY_CODES = 10;

export async function readTotp({ db }: Core, account: string): Promise<TotpView> {
  return {
    enabled:
      (await db.$count(
        totpSecrets,
        and(eq(totpSecrets.account, account), isNotNull(totpSecrets.confirmedAt)),
      )) > 0,
    recoveryCodesLeft: await db.$count(recoveryCodes, eq(recoveryCodes.account, account)),
  };
}

/** Makes a secret, which counts only once a code from it is confirmed. */
export async function startTotp({ db, vault, config }: Core, account: string): Promise<TotpSetupView> {
  const totp = new TOTP({
    issuer: "Meterlock",
    label: `${account.slice(0, 10)}@${new URL(config.origin).hostname}`,
    secret: new Secret({ size: 20 }),
  });
  const fresh = {
    sealedSecret: await vault.seal(totp.secret.base32, `totp ${account}`),
    lastStep: 0,
    tries: 0,
  };
  const stored = await db
    .insert(totpSecrets)
    .values({ account, ...fresh })
    .onConflictDoUpdate({
      target: totpSecrets.account,
      set: fresh,
      setWhere: isNull(totpSecrets.confirmedAt),
    });
  if (stored.rowCount === 0)
    throw new ApiError(
      409,
      "totp_enabled",
      "Two-factor codes are already on. Turn them off first to change device.",
    );
  return { secret: totp.secret.base32, otpauthUrl: totp.toString() };
}

/** Confirms a new secret, or replaces the recovery codes of one in use. Gives the codes, this once. */
export async function issueRecoveryCodes(
  core: Core,
  account: string,
  code: string,
  stage: "setup" | "enabled",
): Promise<string[]> {
  await spendCode(core, account, code, stage);
  const codes = Array.from({ length: RECOVERY_CODES }, () =>
    randomBytes(10)
      .toString("hex")
      .replace(/(.{5})(?!$)/g, "$1-"),
  );
  await transact(core.db, async (tx) => {
    await tx.update(totpSecrets).set({ confirmedAt: NOW }).where(eq(totpSecrets.account, account));
    await tx.delete(recoveryCodes).where(eq(recoveryCodes.account, account));
    await tx
      .insert(recoveryCodes)
      .values(codes.map((text) => ({ account, codeHash: hashCredential(normalizeCode(text)) })));
  });
  return codes;
}

export async function disableTotp(core: Core, account: string, code: string): Promise<void> {
  await spendCode(core, account, code);
  await transact(core.db, async (tx) => {
    await tx.delete(totpSecrets).where(eq(totpSecrets.account, account));
    await tx.delete(recoveryCodes).where(eq(recoveryCodes.account, account));
  });
}
