import type { Units } from "./usage";

/** Reads the token counts that model APIs put in their answers, as the answer streams past. */
export type TokenCounter = { push: (chunk: Uint8Array) => void; units: () => Units | undefined };

/** Enough to hold a count that one chunk ends in the middle of. */
const CARRIED_CHARACTERS = 256;

/** The names that OpenAI, Anthropic, Gemini and Ollama use. */
const NAMES = {
  input: "prompt_tokens|input_tokens|promptTokenCount|prompt_eval_count",
  output: "completion_tokens|output_tokens|candidatesTokenCount|eval_count",
  total: "total_tokens|totalTokenCount",
  // Anthropic leaves these out of `input_tokens`.
  cacheWritten: "cache_creation_input_tokens",
  cacheRead: "cache_read_input_tokens",
};

const KINDS = Object.keys(NAMES) as (keyof typeof NAMES)[];

// Inside a JSON string a quote is escaped, so text that a model writes cannot pass for a count.
const COUNT = new RegExp(
  `[{,]\\s*"(?:${Object.entries(NAMES)
    .map(([name, keys]) => `(?<${name}>${keys})`)
    .join("|")})"\\s*:\\s*(?<count>\\d{1,15})(?=\\s*[,}])`,
  "g",
);

/** Streams report running totals, so the highest count of each kind is the one that holds. */
export function createTokenCounter(): TokenCounter {
  const decoder = new TextDecoder();
  const seen: Partial<Record<keyof typeof NAMES, bigint>> = {};
  let carried = "";
  return {
    push: (chunk) => {
      const text = carried + decoder.decode(chunk, { stream: true });
      for (const { groups = {} } of text.matchAll(COUNT)) {
        const kind = KINDS.find((name) => groups[name]) ?? "total";
        const count = BigInt(groups.count ?? 0);
        if (count >= (seen[kind] ?? 0n)) seen[kind] = count;
      }
      carried = text.slice(-CARRIED_CHARACTERS);
    },
    units: () => {
      const { output, total, cacheWritten = 0n, cacheRead = 0n } = seen;
      const input = seen.input === undefined ? undefined : seen.input + cacheWritten + cacheRead;
      if (input === undefined && total !== undefined && total >= (output ?? 0n))
        return { input: total - (output ?? 0n), output };
      if (input === undefined && output === undefined) return undefined;
      // Some count a model's reasoning only in the total.
      const rest = (total ?? 0n) - (input ?? 0n);
      return { input, output: rest > (output ?? 0n) ? rest : output };
    },
  };
}
