import { createHash, randomInt } from "node:crypto";

/** METERLOCK_TEST_SEED, or a new one. */
export const SEED = process.env.METERLOCK_TEST_SEED || String(randomInt(2 ** 31));

export type Dice = {
  between(low: number, high: number): number;
  pick<Item>(items: Item[]): Item;
  shuffle<Item>(items: Item[]): Item[];
};

/** Choices that follow from the seed and `name` alone, so that one part's timing does not change another's choices. */
export function seeded(name: string): Dice {
  let draws = 0;
  const next = (): number =>
    createHash("sha256").update(`${SEED} ${name} ${draws++}`).digest().readUInt32BE() / 2 ** 32;
  return {
    between: (low, high) => low + next() * (high - low),
    pick: (items) => items[Math.floor(next() * items.length)],
    shuffle: (items) =>
      items
        .map((item) => ({ item, place: next() }))
        .toSorted((a, b) => a.place - b.place)
        .map(({ item }) => item),
  };
}
