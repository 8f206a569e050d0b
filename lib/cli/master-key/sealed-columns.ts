import { sql } from "drizzle-orm";
import { idempotentCalls } from "@/lib/core/idempotency/tables";
import type { SealedColumn } from "@/lib/core/vault/sealed-column";
import { totpSecrets } from "@/lib/features/account/tables";
import { RPC_URL_CONTEXT } from "@/lib/features/agents/read-owner";
import { agentKeys, challenges } from "@/lib/features/agents/tables";
import { floatWallets } from "@/lib/features/bridge/tables";
import { demoSetup } from "@/lib/features/demo/tables";
import { freeTiers } from "@/lib/features/free-tier/tables";
import { meteredWallets as wallets } from "@/lib/features/metered/tables";
import { apis } from "@/lib/features/paywall/tables";
import { webhooks } from "@/lib/features/webhooks/tables";

const rpcUrl = { field: "sealedRpcUrl", context: sql`${RPC_URL_CONTEXT}::text` };

/** Every place that holds a sealed value. One that is missing here would be lost with the old key after a rotation. */
export const SEALED_COLUMNS: SealedColumn[] = [
  {
    column: wallets.sealedSecret,
    primaryKey: [wallets.keyId, wallets.family],
    context: sql`${wallets.keyId} || ' ' || ${wallets.family}`,
  },
  {
    column: floatWallets.sealedSecret,
    primaryKey: [floatWallets.family],
    context: sql`'float ' || ${floatWallets.family}`,
  },
  { column: apis.sealedHeaders, primaryKey: [apis.id], context: sql`${apis.id}` },
  { column: apis.sealedOfferKey, primaryKey: [apis.id], context: sql`${apis.id} || ' offers'` },
  { column: freeTiers.sealedJwtKey, primaryKey: [freeTiers.id], context: sql`${freeTiers.apiId} || ' jwt'` },
  { column: webhooks.sealedUrl, primaryKey: [webhooks.id], context: sql`${webhooks.id} || ' url'` },
  { column: webhooks.sealedSecret, primaryKey: [webhooks.id], context: sql`${webhooks.id}` },
  {
    column: totpSecrets.sealedSecret,
    primaryKey: [totpSecrets.account],
    context: sql`'totp ' || ${totpSecrets.account}`,
  },
  // A challenge's token is copied to its agent key, so challenges go first.
  { column: challenges.token, primaryKey: [challenges.messageHash], ...rpcUrl },
  { column: agentKeys.token, primaryKey: [agentKeys.id], ...rpcUrl },
  {
    column: idempotentCalls.sealedPayment,
    primaryKey: [idempotentCalls.id],
    context: sql`${idempotentCalls.id}`,
  },
  {
    column: idempotentCalls.sealedReply,
    primaryKey: [idempotentCalls.id],
    context: sql`${idempotentCalls.id}`,
  },
  { column: demoSetup.sealedKey, primaryKey: [demoSetup.account], context: sql`'demo'` },
];
