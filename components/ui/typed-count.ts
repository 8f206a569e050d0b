const WHOLE_NUMBER = /^(\d{1,15}|\d{1,3}(,\d{3}){1,4})$/;

/** Why typed text is not a whole number, if it is not. */
export function countError(text: string): string | undefined {
  return WHOLE_NUMBER.test(text.trim()) ? undefined : "Enter a whole number, such as 100";
}

export function optionalCountError(text: string): string | undefined {
  return text.trim() === "" ? undefined : countError(text);
}

export function toOptionalCount(text: string): number | null {
  return text.trim() === "" ? null : Number(text.replaceAll(",", ""));
}

/** `1 call`, and `2,000 calls`. */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}
