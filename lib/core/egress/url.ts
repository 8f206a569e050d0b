export class InvalidUrlError extends Error {
  override readonly name = "InvalidUrlError";
}

const MAX_URL_LENGTH = 8192;

/** Reads a URL that a user wants us to call. The message never quotes it, as it may hold a secret. */
export function parseTargetUrl(text: string, base?: URL): URL {
  if (text.length > MAX_URL_LENGTH)
    throw new InvalidUrlError(`the URL is longer than ${MAX_URL_LENGTH} characters`);
  if (/\p{Cc}/u.test(text.trim())) throw new InvalidUrlError("the URL holds a control character");
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : null;
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    throw new InvalidUrlError("expected an absolute http:// or https:// URL");
  }
  if (url.username || url.password) {
    throw new InvalidUrlError("the URL holds a user name or password; send them in a header instead");
  }
  return url;
}
