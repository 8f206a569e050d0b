import { session } from "@/lib/core/auth/guards";
import { json } from "@/lib/core/http/message";
import { type Route, route } from "@/lib/core/http/route";
import { codeSchema } from "./check-code";
import { disableTotp, issueRecoveryCodes, readTotp, startTotp } from "./totp";

export const totpRoutes: Route[] = [
  route({
    method: "GET",
    path: "/v1/totp",
    summary: "Whether two-factor codes are on",
    guard: session,
    handle: async ({ core, caller }) => json(await readTotp(core, caller.address)),
  }),
  route({
    method: "POST",
    path: "/v1/totp/setup",
    summary: "Make a secret for an authenticator app",
    guard: session,
    handle: async ({ core, caller }) => json(await startTotp(core, caller.address)),
  }),
  route({
    method: "POST",
    path: "/v1/totp/confirm",
    summary: "Turn two-factor codes on, and get the recovery codes",
    guard: session,
    action: "totp.enable",
    body: codeSchema,
    handle: async ({ core, caller, body }) =>
      json({ recoveryCodes: await issueRecoveryCodes(core, caller.address, body.code, "setup") }),
  }),
  route({
    method: "POST",
    path: "/v1/totp/recovery-codes",
    summary: "Replace the recovery codes",
    guard: session,
    action: "totp.replace_recovery_codes",
    body: codeSchema,
    handle: async ({ core, caller, body }) =>
      json({ recoveryCodes: await issueRecoveryCodes(core, caller.address, body.code, "enabled") }),
  }),
  route({
    method: "POST",
    path: "/v1/totp/disable",
    summary: "Turn two-factor codes off",
    guard: session,
    action: "totp.disable",
    body: codeSchema,
    handle: async ({ core, caller, body }) => {
      await disableTotp(core, caller.address, body.code);
      return json(await readTotp(core, caller.address));
    },
  }),
];
