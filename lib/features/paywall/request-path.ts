import { ApiError } from "@/lib/core/http/errors";

export type RequestPath = {
  /** What is sent to the origin. */
  text: string;
  /** Decoded. A trailing slash leaves an empty last segment. */
  segments: string[];
};

const MAX_PATH_LENGTH = 4096;

/** Reads a buyer's path, and refuses any that an origin might resolve to a different one. */
export function readRequestPath(raw: string): RequestPath {
  if (raw.length > MAX_PATH_LENGTH)
    throw new ApiError(414, "path_too_long", `The path is longer than ${MAX_PATH_LENGTH} characters.`);
  if (/[^!-~]|#/.test(raw)) throw refuse("has a character that must be percent-encoded");
  // Before any escape is undone, which would make `%%37%30` look whole.
  if (/%(?![0-9a-f]{2})/i.test(raw)) throw refuse("has a broken percent-escape");
  // `%70` and `p` are the same by RFC 3986, but not to every origin's router.
  const text = (raw || "/").replace(/%([0-9a-f]{2})/gi, (escape, hex: string) => {
    const char = String.fromCharCode(Number.parseInt(hex, 16));
    return /[\w.~-]/.test(char) ? char : escape;
  });
  const segments = text.slice(1).split("/").map(decode);
  for (const [i, segment] of segments.entries()) {
    const problem = segmentProblem(segment, i === segments.length - 1);
    if (problem) throw refuse(problem);
  }
  return { text, segments };
}

export function segmentProblem(segment: string, isLast: boolean): string | undefined {
  if (segment === "") return isLast ? undefined : "has an empty segment (//)";
  if (/[/\\\p{Cc}]/u.test(segment.normalize("NFKC")))
    return "has an encoded slash, a backslash or a control character";
  if (/%[0-9a-f]{2}/i.test(segment)) return "is percent-encoded twice";
  return looseSpelling(segment) === "" ? "has a segment that an origin may read as . or .." : undefined;
}

/** What is left of a segment after everything that some common server ignores: case, `;` parameters, trailing dots and spaces. */
export function looseSpelling(segment: string): string {
  const [bare = ""] = segment.normalize("NFKC").split(/[;?#]/, 1);
  let end = bare.length;
  while (end > 0 && /[.\s]/.test(bare.charAt(end - 1))) end--;
  return bare.slice(0, end).trim().toUpperCase().toLowerCase();
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw refuse("has a broken percent-escape");
  }
}

function refuse(problem: string): ApiError {
  return new ApiError(400, "invalid_path", `The path ${problem}. Use its plain spelling.`);
}
