type Entry<Value> = { value: Value; weight: number; until: number };

/** Forgets an entry when its time is up, and the oldest ones when the weights add up to more than the capacity. */
export class BoundedMap<Value> {
  readonly #entries = new Map<string, Entry<Value>>();
  readonly #capacity: number;
  readonly #lifeMs: number;
  #weight = 0;

  constructor(capacity: number, lifeSeconds: number) {
    this.#capacity = capacity;
    this.#lifeMs = lifeSeconds * 1000;
  }

  get(key: string): Value | undefined {
    const entry = this.#entries.get(key);
    return entry && entry.until > Date.now() ? entry.value : undefined;
  }

  set(key: string, value: Value, weight = 1): void {
    this.delete(key);
    this.#entries.set(key, { value, weight, until: Date.now() + this.#lifeMs });
    this.#weight += weight;
    this.#trim();
  }

  /** For entries that must not be forgotten early: whether one more fits without pushing another out. */
  hasRoom(): boolean {
    this.#trim();
    return this.#weight < this.#capacity;
  }

  delete(key: string): void {
    this.#weight -= this.#entries.get(key)?.weight ?? 0;
    this.#entries.delete(key);
  }

  #trim(): void {
    for (const [key, { until }] of this.#entries) {
      if (this.#weight <= this.#capacity && until > Date.now()) return;
      this.delete(key);
    }
  }
}
