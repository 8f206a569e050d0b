export class InvalidHostPatternError extends Error {
  override readonly name = "InvalidHostPatternError";
}

const PATTERN = /^(\*\.)?(\[[0-9a-f:.]+\]|[^\s:/?#@*\\]+)(?::(\d{1,5}))?$/i;

/** Reads `api.example.com`, `*.example.com` or `localhost:8080` into the form that `hostAllowed` compares. */
export function parseHostPattern(input: string): string {
  const [, wildcard = "", host, port] = PATTERN.exec(input.trim()) ?? [];
  const url = `http://${host}:${port ?? 80}`;
  const hostname = host && URL.canParse(url) ? hostnameOf(new URL(url)) : "";
  // Checked once decoded, or `%2a.example.com` would become a wildcard.
  if (!hostname || hostname.includes("*") || hostname.endsWith(".")) {
    throw new InvalidHostPatternError(
      "expected a host such as api.example.com, *.example.com or localhost:8080, with no scheme or path",
    );
  }
  return `${wildcard}${hostname}${port ? `:${Number(port)}` : ""}`;
}

/** A pattern without a port allows every port. `*.example.com` allows subdomains, not `example.com`. */
export function hostAllowed(patterns: string[], url: URL): boolean {
  const hostname = hostnameOf(url);
  const port = url.port || (url.protocol === "https:" ? "443" : "80");
  return patterns.some((pattern) =>
    [hostname, `${hostname}:${port}`].some((host) =>
      pattern.startsWith("*.") ? host.endsWith(pattern.slice(1)) : host === pattern,
    ),
  );
}

function hostnameOf(url: URL): string {
  return url.hostname.replace(/\.$/, "");
}
