import { readFileSync } from "node:fs";
import { z } from "zod";
import { ConfigError } from "./config-error";
import type { Variables } from "./environment";

export function readTextFile(path: string): string {
  try {
    return readFileSync(path, "utf8").trim();
  } catch (error) {
    throw new ConfigError(`${path} cannot be read (${(error as NodeJS.ErrnoException).code}).`);
  }
}

/** From the variable `name`, or from the file that `name_FILE` points at. */
export function readSecret(source: Variables, name: string): string | undefined {
  const file = source[`${name}_FILE`];
  return source[name]?.trim() || (file && readTextFile(file)) || undefined;
}

export function readJsonFile<T>(path: string, schema: z.ZodType<T>): T {
  const parsed = schema.safeParse(parseJson(path, readTextFile(path)));
  if (!parsed.success) throw new ConfigError(`${path}:\n${z.prettifyError(parsed.error)}`);
  return parsed.data;
}

function parseJson(path: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // The parser's own message quotes the file, and the file may hold keys.
    throw new ConfigError(`${path} is not valid JSON.`);
  }
}
