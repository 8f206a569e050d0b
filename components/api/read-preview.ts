const MAX_CHARACTERS = 8_000;
const MAX_WAIT_MS = 5_000;

/** The start of a body, for showing. It gives up on a body that is long or never ends. */
export async function readPreview(response: Response): Promise<string> {
  if (!response.body) return "";
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let cut = false;
  const timer = setTimeout(stop, MAX_WAIT_MS);

  function stop(): void {
    cut = true;
    void reader.cancel();
  }

  let text = "";
  try {
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      text += chunk.value;
      if (text.length > MAX_CHARACTERS) stop();
    }
  } catch {
    cut = true;
  }
  clearTimeout(timer);
  return cut ? `${text.slice(0, MAX_CHARACTERS)}\n… (cut short)` : indentJson(text);
}

export function indentJson(text: string): string {
  // Parsing would round an integer past 2^53, and show an answer that was never given.
  if (/\d{16}/.test(text.replace(/"(?:[^"\\]|\\.)*"/g, ""))) return text;
  try {
    return JSON.stringify(JSON.parse(text), null, 2);
  } catch {
    return text;
  }
}
