/** Makes one value per owner, on first use. For per-process state that belongs to a `Core`. */
export function oncePer<Owner extends object, T>(create: (owner: Owner) => T): (owner: Owner) => T {
  const values = new WeakMap<Owner, T>();
  return (owner) => {
    if (!values.has(owner)) values.set(owner, create(owner));
    return values.get(owner) as T;
  };
}

/** Makes a value for its owner again only once the last is `freshMs` old. */
export function keptFor<T>(freshMs: number): (owner: object, create: () => T) => T {
  const values = new WeakMap<object, { at: number; value: T }>();
  return (owner, create) => {
    const known = values.get(owner);
    if (known && Date.now() - known.at < freshMs) return known.value;
    const fresh = { at: Date.now(), value: create() };
    values.set(owner, fresh);
    return fresh.value;
  };
}
