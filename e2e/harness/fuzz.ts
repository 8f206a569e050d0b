import { createContext, Script } from "node:vm";
import fc from "fast-check";
import { expect, test } from "vitest";
import { mutatedBytes, mutatedJson, mutatedText, stretched } from "./mutate";
import { FUZZ_RUNS } from "./seed-properties";

type ErrorKind = new (...args: never[]) => Error;

export type Parser<In, Out> = {
  parse: (input: In) => Out | Promise<Out>;
  /** Inputs that it accepts. The others are made from these. */
  valid: In[];
  /** All that it may throw. Without this it must never throw. */
  refusal?: ErrorKind | ((error: unknown) => boolean);
  /** What must hold of whatever it accepts. */
  check?: (output: Out, input: In) => unknown;
  /** Inputs that once broke it, tried under every seed. */
  known?: In[];
  /** A costly parser gets this share of the runs. */
  share?: number;
};

/** Far beyond what any parser needs. It only catches a hang. */
const HANG_MS = 20_000;
/** Long enough that work which grows with the square of the length counts as a hang. */
const STRETCH = 256 * 1024;

const context = createContext({});
const script = new Script("run()");

/** A test's own time-out cannot interrupt a loop or a regular expression. This can. */
function withoutHanging<Result>(run: () => Result): Result {
  context.run = run;
  return script.runInContext(context, { timeout: HANG_MS });
}

async function attempt<In, Out>({ parse, refusal, check }: Parser<In, Out>, input: In): Promise<boolean> {
  let output: Out;
  try {
    output = await withoutHanging(() => parse(input));
  } catch (error) {
    const isOwn = refusal?.prototype ? error instanceof refusal : (refusal as (error) => boolean)?.(error);
    if (!isOwn) throw error;
    expect((error as Error).message).not.toBe("");
    return false;
  }
  await check?.(output, input);
  return true;
}

function fuzz<In, Out>(name: string, parser: Parser<In, Out>, inputs: fc.Arbitrary<In>, long: In[] = []) {
  const numRuns = Math.ceil(FUZZ_RUNS * (parser.share ?? 1));
  test(name, { timeout: 120_000 + 20 * FUZZ_RUNS }, async () => {
    for (const sample of parser.valid) expect(await attempt(parser, sample), String(sample)).toBe(true);
    for (const input of [...(parser.known ?? []), ...long]) await attempt(parser, input);
    await fc.assert(
      fc.asyncProperty(inputs, async (input) => void (await attempt(parser, input))),
      { numRuns },
    );
  });
}

export function fuzzText<Out>(name: string, parser: Parser<string, Out>): void {
  const long = parser.share ? [] : [...stretched(parser.valid[0], STRETCH)];
  fuzz(name, parser, mutatedText(parser.valid), long);
}

export function fuzzBytes<Out>(name: string, parser: Parser<Uint8Array, Out>): void {
  fuzz(name, parser, mutatedBytes(parser.valid));
}

export function fuzzJson<Out>(name: string, parser: Parser<unknown, Out>): void {
  fuzz(name, parser, mutatedJson(parser.valid));
}

/** A test that `holds` passes for every value of the arbitraries. */
export function property<Values extends [unknown, ...unknown[]]>(
  name: string,
  arbitraries: { [I in keyof Values]: fc.Arbitrary<Values[I]> },
  holds: (...values: Values) => unknown,
  share = 1,
): void {
  test(name, { timeout: 120_000 + 20 * FUZZ_RUNS }, () =>
    fc.assert(
      fc.asyncProperty(fc.tuple<Values>(...arbitraries), async (values) => void (await holds(...values))),
      { numRuns: Math.ceil(FUZZ_RUNS * share) },
    ),
  );
}

export const nestedList = (depth: number): string => `${"[".repeat(depth)}${"]".repeat(depth)}`;
