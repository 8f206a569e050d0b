import fc from "fast-check";

/** Pieces that mean something to one grammar or another. */
const TOKENS = [
  ..." \t\r\n\0.,:;/\\%$#?&=@*+-_<>[]{}()|!'\"`0159aefxMT",
  ..."\u00a0\u2028\ufeff\uff0f\uff0e\u0661\u0130\ud800😀",
  ..."0x %25 %2e %2f %2a %36 %00 .. :: ::ffff: e99 e-99 null __proto__ constructor toString".split(" "),
  ..."ffffffff 00000000 99999999999999999999 &a *a <<: !!binary ---".split(" "),
];
const token = fc.constantFrom(...TOKENS);
const place = fc.nat({ max: 9999 });

export const junkText = fc.oneof(
  fc.string({ unit: "binary" }),
  fc.array(token, { maxLength: 12 }).map((tokens) => tokens.join("")),
);

type Edit = (text: string) => string;

const textEdit: fc.Arbitrary<Edit> = fc
  .tuple(fc.nat({ max: 5 }), fc.noBias(place), fc.nat({ max: 8 }), token)
  .map(([kind, where, length, piece]) => (text) => {
    const at = where % (text.length + 1);
    const [before, after] = [text.slice(0, at), text.slice(at)];
    return [
      before + piece + after,
      before + piece + after.slice(piece.length),
      before + after.slice(length + 1),
      before + after.slice(0, length) + after,
      before + after.replace(/^./s, (char) => `%${char.charCodeAt(0).toString(16)}`),
      before,
    ][kind];
  });

/** The samples with a few edits each, and junk. */
export function mutatedText(samples: string[]): fc.Arbitrary<string> {
  const edited = fc
    .tuple(fc.constantFrom(...samples), fc.array(textEdit, { maxLength: 3 }))
    .map(([sample, edits]) => edits.reduce((text, edit) => edit(text), sample));
  return fc.oneof({ weight: 5, arbitrary: edited }, { weight: 1, arbitrary: junkText });
}

export function mutatedBytes(samples: Uint8Array[]): fc.Arbitrary<Buffer> {
  const texts = samples.map((bytes) => Buffer.from(bytes).toString("latin1"));
  return mutatedText(texts).map((text) => Buffer.from(text, "latin1"));
}

/** Long runs of one character inside a sample, with an ending that fails: what makes a regular expression backtrack. */
export function* stretched(sample: string, length: number): Generator<string> {
  for (const char of new Set(` .,0a/%${sample.replace(/\w/g, "")}`)) {
    for (const at of new Set([0, sample.indexOf(char) + 1, sample.length]))
      yield `${sample.slice(0, at)}${char.repeat(length)}${sample.slice(at)}! !`;
  }
}

const ODD_JSON = [
  ..."null true 0 -1 0.5 1e308 9007199254740993 [] {} [[]] [null]".split(" "),
  '""',
  '{"toString":0,"valueOf":0}',
  '{"__proto__":{"a":1}}',
  '{"length":1e9}',
  `"${"9".repeat(80)}"`,
];

export const junkJson: fc.Arbitrary<unknown> = fc.oneof(
  { weight: 3, arbitrary: fc.constantFrom(...ODD_JSON).map((text) => JSON.parse(text)) },
  { weight: 1, arbitrary: junkText },
  { weight: 1, arbitrary: fc.jsonValue({ maxDepth: 2 }) },
);

function pathsIn(value: unknown): string[][] {
  const entries = typeof value === "object" && value !== null ? Object.entries(value) : [];
  return [[], ...entries.flatMap(([key, item]) => pathsIn(item).map((path) => [key, ...path]))];
}

function changeAt(value: unknown, [key, ...rest]: string[], change: (old: unknown) => unknown): unknown {
  if (key === undefined) return change(value);
  const changed = { ...(value as object), [key]: changeAt(value[key], rest, change) };
  return Array.isArray(value) ? Object.values(changed) : changed;
}

const valueEdit = fc.oneof(
  junkJson.map((junk) => () => junk),
  textEdit.map((edit) => (old) => edit(typeof old === "string" ? old : JSON.stringify(old ?? null))),
  fc.constantFrom(
    () => undefined,
    (old) => [old],
  ),
);

/** The samples with a few values replaced, edited, wrapped or dropped, as `JSON.parse` would give them. */
export function mutatedJson(samples: unknown[]): fc.Arbitrary<unknown> {
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(fc.tuple(fc.noBias(place), valueEdit), { maxLength: 3 }))
    .map(([sample, edits]) =>
      edits.reduce((value, [where, edit]) => {
        const paths = pathsIn(value);
        return changeAt(value, paths[where % paths.length], edit);
      }, sample),
    )
    .map((value) => JSON.parse(JSON.stringify(value ?? null)));
}

/** `bytes` in pieces of the given sizes, used in turn. */
export function inPieces(bytes: Uint8Array, sizes: number[]): Uint8Array[] {
  const pieces: Uint8Array[] = [];
  for (let at = 0; at < bytes.length; at += pieces.at(-1).length)
    pieces.push(bytes.subarray(at, at + sizes[pieces.length % sizes.length]));
  return pieces;
}

export const pieceSizes = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 });
