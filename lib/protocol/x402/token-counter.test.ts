import { expect, test } from "vitest";
import { createTokenCounter } from "./token-counter";

const events = (...values) => values.map((value) => `data: ${JSON.stringify(value)}\n\n`).join("");
const usage = { prompt_tokens: 12, completion_tokens: 345, total_tokens: 357 };

test.each([
  ["OpenAI's stream", events({ text: "Zürich ☂", usage: null }, { usage }), { input: 12n, output: 345n }],
  ["indented JSON", JSON.stringify({ usage }, null, 2), { input: 12n, output: 345n }],
  [
    "Anthropic's running totals",
    events({ usage: { input_tokens: 25, output_tokens: 1 } }, { usage: { output_tokens: 150 } }),
    { input: 25n, output: 150n },
  ],
  [
    "Gemini's reasoning, which only the total has",
    events({ usageMetadata: { promptTokenCount: 10, candidatesTokenCount: 20, totalTokenCount: 100 } }),
    { input: 10n, output: 90n },
  ],
  ["Ollama's names", events({ prompt_eval_count: 7, eval_count: 9 }), { input: 7n, output: 9n }],
  ["a total alone", events({ total_tokens: 8 }), { input: 8n }],
  ["a total with the output", events({ output_tokens: 2, total_tokens: 10 }), { input: 8n, output: 2n }],
  ["nothing in text that a model wrote", events({ text: JSON.stringify(usage) }), undefined],
  ["nothing in a fraction or a negative number", events({ input_tokens: 1.5, output_tokens: -4 }), undefined],
])("reads %s, wherever the chunks end", (_, text, expected) => {
  const bytes = new TextEncoder().encode(text);
  for (const size of [1, 2, 7, bytes.length]) {
    const counter = createTokenCounter();
    for (let at = 0; at < bytes.length; at += size) counter.push(bytes.subarray(at, at + size));
    expect(counter.units()).toEqual(expected);
  }
});
