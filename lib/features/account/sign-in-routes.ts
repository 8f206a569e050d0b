import { eq } from "drizzle-orm";
import { z } from "zod";
import { account, session } from "@/lib/core/auth/guards";
import { issueNonce, signIn } from "@/lib/core/auth/sign-in";
import { sessions } from "@/lib/core/auth/tables";
import { hexField } from "@/lib/core/http/fields";
import { json } from "@/lib/core/http/message";
import { anyone, type Route, route } from "@/lib/core/http/route";

export const signInRoutes: Route[] = [
  route({
    method: "GET",
    path: "/v1/auth/nonce",
    summary: "A nonce for one sign-in, good for ten minutes",
    guard: anyone,
    rate: "strict",
    handle: async ({ core }) => json({ nonce: await issueNonce(core) }),
  }),
  route({
    method: "POST",
    path: "/v1/auth/login",
    summary: "Sign in with an EIP-4361 message",
    guard: anyone,
    rate: "strict",
    body: z.object({ message: z.string().max(4096), signature: hexField }),
    handle: async ({ core, request, body }) => {
      const signedIn = await signIn(core, request, body);
      return json({ ...signedIn, admin: core.config.admins.includes(signedIn.address) });
    },
  }),
  route({
    method: "GET",
    path: "/v1/auth/session",
    summary: "Whose token or service key this is",
    guard: account,
    handle: async ({ caller }) => json({ address: caller.address, admin: caller.admin }),
  }),
  route({
    method: "POST",
    path: "/v1/auth/logout",
    summary: "End this session",
    guard: session,
    handle: async ({ core, caller }) => {
      await core.db.delete(sessions).where(eq(sessions.id, caller.credentialId));
      return json({ signedOut: true });
    },
  }),
];
