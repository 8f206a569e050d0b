import { DEFAULT_SCHEMA, load, type LoadOptions, Type, YAMLException } from "js-yaml";
import { ApiError } from "@/lib/core/http/errors";
import { decodeText, InvalidTextError } from "@/lib/protocol/decode-text";

/** OpenAPI has only JSON's types, so what looks like a date stays the text it is. */
const YAML_SCHEMA = DEFAULT_SCHEMA.extend({
  implicit: [
    new Type("tag:yaml.org,2002:timestamp", {
      kind: "scalar",
      resolve: (data: string) => /^\d{4}-/.test(data),
    }),
  ],
});

/** Slips that the parser reports in other words, and on a later line. */
const SLIPS: [RegExp, string][] = [
  [/^\s*\/(\/|\*)\s/, "is a comment of a kind that neither allows"],
  [/:\u00A0/, "has a no-break space after a colon"],
];

/** Each costs about a hundred bytes of memory, and as little as two of the file. Real files of 4 MiB have far fewer. */
const MAX_COLLECTIONS = 250_000;

/** Reads a file of JSON or YAML, also one copied with its Markdown code fence. Aliases are shared, never expanded. */
export function parseOpenApi(bytes: Uint8Array): unknown {
  const source = decode(bytes)
    .trimEnd()
    .replace(/^```\w*(\n.*)\n```$/s, "$1");
  if (!source) throw invalidOpenApi("It is empty");
  // JSON.parse cannot be stopped half way, so its brackets are counted first.
  const brackets = /[[{]/g;
  for (const count = collectionCounter(); brackets.test(source);) count();
  try {
    return parseJson(source) ?? load(source, { schema: YAML_SCHEMA, listener: yamlCounter() });
  } catch (error) {
    if (error instanceof YAMLException)
      throw invalidOpenApi(`It is not JSON or YAML: ${explain(error, source)}`);
    throw error instanceof RangeError ? invalidOpenApi("It is nested too deeply") : error;
  }
}

export function invalidOpenApi(cause: string): ApiError {
  return new ApiError(400, "invalid_openapi", `This is not an OpenAPI file that can be imported. ${cause}.`);
}

function collectionCounter(): () => void {
  let count = 0;
  return () => {
    if (++count > MAX_COLLECTIONS)
      throw invalidOpenApi(`It has more than ${MAX_COLLECTIONS.toLocaleString("en-US")} objects and lists`);
  };
}

function yamlCounter(): LoadOptions["listener"] {
  const count = collectionCounter();
  let last: unknown;
  return (event, { result }) => {
    // The parser may close one value twice in a row.
    if (event !== "close" || typeof result !== "object" || result === null || result === last) return;
    last = result;
    count();
  };
}

function decode(bytes: Uint8Array): string {
  try {
    return decodeText(bytes);
  } catch (error) {
    throw error instanceof InvalidTextError ? invalidOpenApi(`It is not text: ${error.message}`) : error;
  }
}

/** Broken JSON is left to the YAML parser, which reads JSON too and says on which line it fails. */
function parseJson(source: string): unknown {
  try {
    return JSON.parse(source.trim());
  } catch {
    return undefined;
  }
}

function explain({ reason, mark }: YAMLException, source: string): string {
  if (!mark) return reason;
  const first = Math.max(0, mark.line - 2);
  const near = source.split("\n", mark.line + 1).slice(first);
  for (const [pattern, slip] of SLIPS) {
    const index = near.findIndex((line) => pattern.test(line));
    if (index !== -1) return `line ${first + index + 1} ${slip}`;
  }
  return `${reason} on line ${mark.line + 1}`;
}
