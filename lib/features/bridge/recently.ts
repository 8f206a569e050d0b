import { setTimeout as sleep } from "node:timers/promises";
import { oncePer } from "@/lib/core/async/memoize";
import type { Rail } from "@/lib/core/rails/rail";

const FRESH_MS = 2000;
const USABLE_MS = 60_000;
const WAIT_MS = 3000;

type Known<T> = { at: number; value: Promise<T | undefined>; renewing?: boolean };

/** Keeps a named reading of a chain, and gives the last one while it is renewed. Gives nothing if the node is not answering. */
export function recently<T>(): (rail: Rail, name: string, read: () => Promise<T>) => Promise<T | undefined> {
  const readingsOf = oncePer<Rail, Map<string, Known<T>>>(() => new Map());
  return (rail, name, read) => {
    const readings = readingsOf(rail);
    const known = readings.get(name);
    const age = known ? Date.now() - known.at : Infinity;
    if (known && (age < FRESH_MS || known.renewing)) return known.value;

    const value = Promise.race([read().catch(() => undefined), sleep(WAIT_MS, undefined, { ref: false })]);
    const meanwhile = known && age < USABLE_MS ? known.value : value;
    readings.set(name, { at: Date.now(), value: meanwhile, renewing: true });
    void value.then(() => readings.set(name, { at: Date.now(), value }));
    return meanwhile;
  };
}
