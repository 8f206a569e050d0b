import { useState } from "react";
import { tabSlot, type TabSlot } from "./tab-storage";

/** A `tabSlot` whose changes draw the page again. `name` must not change while it is mounted. */
export function useTabState<Value>(name: string): [Value | null, TabSlot<Value>] {
  const slot = tabSlot<Value>(name);
  const [value, setValue] = useState(slot.read);

  function save(next: Value): void {
    slot.save(next);
    setValue(next);
  }

  function clear(): void {
    slot.clear();
    setValue(null);
  }

  return [value, { read: slot.read, save, clear }];
}
