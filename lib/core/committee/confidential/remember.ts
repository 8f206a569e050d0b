const KEPT = 16;

/** Keeps the last few results, so that work which outlasts a caller's patience is there when it asks again. */
export function remembering<Value>(): (
  key: string,
  make: () => Promise<Value | undefined>,
) => Promise<Value | undefined> {
  const kept = new Map<string, Promise<Value | undefined>>();
  return async (key, make) => {
    const known = kept.get(key);
    if (known) return known;
    const making = make();
    kept.set(key, making);
    for (const old of [...kept.keys()].slice(0, -KEPT)) kept.delete(old);
    let value: Value | undefined;
    try {
      value = await making;
      return value;
    } finally {
      if (value === undefined) kept.delete(key);
    }
  };
}
