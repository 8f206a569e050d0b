import type { Hex } from "viem";
import { Pool } from "undici";

export type Verdict = {
  isValid?: boolean;
  invalidReason?: string;
  success?: boolean;
  errorReason?: string;
  transaction?: Hex;
};
export type Load = { verdicts: Verdict[]; latenciesMs: number[]; seconds: number };

/** Posts every payment once, `concurrency` at a time. The clock starts when the bodies are ready. */
export async function runLoad(
  url: string,
  payments: { body: unknown }[],
  concurrency: number,
  serviceKey?: string,
): Promise<Load> {
  const { origin, pathname: path } = new URL(url);
  const pool = new Pool(origin, { connections: concurrency, connectTimeout: 60_000 });
  const queue = payments.map(({ body }) => Buffer.from(JSON.stringify(body))).entries();
  const headers = { "content-type": "application/json", "x-service-key": serviceKey };
  const verdicts: Verdict[] = [];
  const latenciesMs: number[] = [];

  async function work(): Promise<void> {
    for (const [index, body] of queue) {
      const sent = performance.now();
      verdicts[index] = await pool
        .request({ method: "POST", path, headers, body })
        .then((answer) => answer.body.json() as Promise<Verdict>)
        .catch((error: unknown) => ({ errorReason: String(error) }));
      latenciesMs.push(performance.now() - sent);
    }
  }

  const started = performance.now();
  await Promise.all(Array.from({ length: concurrency }, work));
  const seconds = (performance.now() - started) / 1000;
  await pool.close();
  return { verdicts, latenciesMs, seconds };
}

export function percentile(values: number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * fraction) - 1] ?? Number.NaN;
}

export const median = (values: number[]): number => percentile(values, 0.5);
