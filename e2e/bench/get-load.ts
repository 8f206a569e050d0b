import { Pool } from "undici";

export type Got = { status: number; text: string; ms: number; receipt?: string };
export type GetLoad = { answers: Got[]; seconds: number };

/** Sends one GET for each set of headers, `concurrency` at a time. */
export async function runGets(
  url: string,
  requests: Record<string, string>[],
  concurrency: number,
  pause?: () => Promise<void>,
): Promise<GetLoad> {
  const { origin, pathname: path } = new URL(url);
  const pool = new Pool(origin, { connections: concurrency, connectTimeout: 60_000 });
  const queue = requests.entries();
  const answers: Got[] = [];

  async function work(): Promise<void> {
    for (const [index, headers] of queue) {
      if (pause) await pause();
      const sent = performance.now();
      const answer = await pool.request({ method: "GET", path, headers });
      answers[index] = {
        status: answer.statusCode,
        text: await answer.body.text(),
        ms: performance.now() - sent,
        receipt: answer.headers["payment-response"] as string | undefined,
      };
    }
  }

  const started = performance.now();
  await Promise.all(Array.from({ length: concurrency }, work));
  const seconds = (performance.now() - started) / 1000;
  await pool.close();
  return { answers, seconds };
}

export const isGoods = ({ status, text }: Got): boolean => status === 200 && text.includes('"clear"');
