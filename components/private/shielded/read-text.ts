import { ShieldedError } from "@/lib/protocol/shielded/errors";

type Read<Value> = { value: Value; error?: undefined } | { value?: undefined; error: string };

/** What a link, quote or secret holds, or why it cannot be read. */
export function readText<Value>(parse: (text: string) => Value, text: string): Read<Value> {
  try {
    return { value: parse(text) };
  } catch (error) {
    if (error instanceof ShieldedError) return { error: error.message };
    throw error;
  }
}
