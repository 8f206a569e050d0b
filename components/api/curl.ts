type CurlOptions = {
  url: string;
  method?: string;
  apiKey?: string;
  headers?: Record<string, string>;
  showHeaders?: boolean;
};

/** Paths and URLs are users' text, and the line is pasted into a shell. */
function quote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export function curlLine({ url, method = "GET", apiKey, headers = {}, showHeaders }: CurlOptions): string {
  return [
    "curl",
    ...(showHeaders ? ["-i"] : []),
    ...(method === "GET" ? [] : method === "HEAD" ? ["-I"] : ["-X", method]),
    ...(apiKey ? ["-H", `X-API-Key: ${apiKey}`] : []),
    ...Object.entries(headers).flatMap(([name, value]) => ["-H", `${name}: ${value}`]),
    url,
  ]
    .map(quote)
    .join(" ");
}
