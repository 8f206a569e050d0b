import { and, type Column, eq, type SQL } from "drizzle-orm";
import type { Address } from "viem";
import { account } from "@/lib/core/auth/guards";
import { bearerToken, header, type HeaderMap } from "@/lib/core/http/message";
import type { Guard } from "@/lib/core/http/route";
import { isCredential } from "@/lib/core/vault/credential";
import type { Spender } from "@/lib/features/metered/spender";

/** Whom a link or a request belongs to: an account, acting by itself or through one of its keys. */
export type Owner = { account: Address; spender?: Spender };

function credentialsIn(headers: HeaderMap): string[] {
  return [header(headers, "x-api-key"), header(headers, "x-service-key"), bearerToken(headers)].flatMap(
    (text) => text || [],
  );
}

export function ownerGuards(spenderGuard: Guard<Spender>): {
  owner: Guard<Owner>;
  maybeOwner: Guard<Owner | null>;
} {
  const owner: Guard<Owner> = {
    access: "owner",
    authenticate: async (core, request) => {
      const isKey =
        header(request.headers, "x-api-key") ||
        credentialsIn(request.headers).some(
          (text) => isCredential("meteredKey", text) || isCredential("agentKey", text),
        );
      if (!isKey) return { account: (await account.authenticate(core, request)).address };
      const spender = await spenderGuard.authenticate(core, request);
      return { account: spender.key.account as Address, spender };
    },
  };
  return {
    owner,
    maybeOwner: {
      access: "public",
      authenticate: async (core, request) =>
        credentialsIn(request.headers).length > 0 ? owner.authenticate(core, request) : null,
    },
  };
}

export function madeBy(owner: Owner | null): string | null {
  return owner?.spender?.budgets[0].id ?? null;
}

/** An account sees all that is its own, and a key only what it made. */
export function ownedBy(table: { account: Column; madeBy: Column }, owner: Owner): SQL | undefined {
  const key = madeBy(owner);
  return and(eq(table.account, owner.account), key === null ? undefined : eq(table.madeBy, key));
}
