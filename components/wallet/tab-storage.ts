export type TabSlot<Value> = { read: () => Value | null; save: (value: Value) => void; clear: () => void };

/** A JSON value that survives a reload of this tab, for money that is on its way. */
export function tabSlot<Value>(name: string): TabSlot<Value> {
  const key = `meterlock.${name}`;
  return {
    read() {
      try {
        return JSON.parse(sessionStorage.getItem(key) ?? "null") as Value | null;
      } catch {
        return null;
      }
    },
    save: (value) => sessionStorage.setItem(key, JSON.stringify(value)),
    clear: () => sessionStorage.removeItem(key),
  };
}
