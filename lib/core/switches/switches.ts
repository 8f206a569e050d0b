import { eq } from "drizzle-orm";
import type { Db } from "../db/connect";
import { type Stoppable, stops } from "./tables";

export async function isStopped(db: Db, name: Stoppable): Promise<boolean> {
  return (await db.select().from(stops).where(eq(stops.name, name))).length > 0;
}

export async function setStopped(db: Db, name: Stoppable, stopped: boolean): Promise<void> {
  if (stopped) await db.insert(stops).values({ name }).onConflictDoNothing();
  else await db.delete(stops).where(eq(stops.name, name));
}
