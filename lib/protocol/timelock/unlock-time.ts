export class InvalidTimeError extends Error {
  override readonly name = "InvalidTimeError";
}

const UNIT_SECONDS: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };
const DURATION_PART =
  /(\d{1,9})\s*(s|secs?|seconds?|m|mins?|minutes?|h|hours?|d|days?|w|weeks?)(?![a-z])\s*/g;
const DATE = /^(\d{4}-\d{2}-\d{2})(?:[t ](\d{2}:\d{2}(?::\d{2}(?:\.\d+)?)?))?\s*(z|utc|[+-]\d{2}:?\d{2})?$/;

/** Reads `2030-01-31T12:00Z`, `2030-01-31 13:00 +01:00` or a duration such as `1h 30m`. The time must have a zone and lie ahead. */
export function parseUnlockTime(input: string, now: Date = new Date()): Date {
  if (/\d\s*M(?![a-zA-Z])/.test(input))
    throw new InvalidTimeError("M could mean minutes or months. Write min, or count in days or weeks.");
  const text = input.trim().toLowerCase();
  const time =
    text !== "" && text.replace(DURATION_PART, "") === "" ? afterDuration(text, now) : parseDate(text);
  return requireFuture(time, now);
}

export function requireFuture(time: Date, now: Date = new Date()): Date {
  if (!(time.getUTCFullYear() <= 9999))
    throw new InvalidTimeError("That is not a time before the year 10000.");
  if (time.getTime() > now.getTime()) return time;
  throw new InvalidTimeError(`${time.toISOString()} is not in the future, so its key is already public.`);
}

function afterDuration(text: string, now: Date): Date {
  const seconds = [...text.matchAll(DURATION_PART)].map(
    ([, count, unit = ""]) => Number(count) * (UNIT_SECONDS[unit.charAt(0)] ?? 0),
  );
  return new Date(now.getTime() + 1000 * seconds.reduce((sum, part) => sum + part, 0));
}

function parseDate(text: string): Date {
  const [, day, clock = "00:00", zone] = DATE.exec(text) ?? [];
  if (!day) throw new InvalidTimeError("Write a time like 2030-01-31T12:00Z, or a duration like 1h 30m.");
  if (!zone) throw new InvalidTimeError("The time has no zone. Add Z for UTC, or an offset such as +01:00.");
  const time = new Date(`${day}T${clock}${/^[zu]/.test(zone) ? "Z" : zone.replace(/:?(\d\d)$/, ":$1")}`);
  // Dates roll over, so that 31 February would quietly become a day in March.
  if (Number.isNaN(time.getTime()) || !new Date(day).toISOString().startsWith(day))
    throw new InvalidTimeError("There is no such date or time of day.");
  return time;
}
