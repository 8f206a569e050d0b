import { newId } from "../db/columns";
import type { Db } from "../db/connect";
import type { Action } from "../http/route";
import { redactCredentials } from "../vault/credential";
import { actionLog } from "./tables";

export type Actor = { address: string; via: "session" | "service_key"; credentialId: string };

export async function recordAction(
  db: Db,
  { address, via, credentialId }: Actor,
  action: Action,
): Promise<void> {
  const subject = action.subject && redactCredentials(action.subject);
  await db
    .insert(actionLog)
    .values({ ...action, id: newId("act"), account: address, via, credentialId, subject });
}
