import { setTimeout as sleep } from "node:timers/promises";
import type { NetworkConfig } from "@/lib/core/config/config";
import { Chain } from "../harness/chain";
import { startInstance } from "../harness/instance";
import { readLarge, sendLarge } from "../harness/large-answer";
import { listApi } from "../harness/listing";
import { growthMb } from "../harness/memory";
import { createKey, proxyUrl } from "../harness/metered-key";
import { signPayment } from "../harness/payer";
import { open } from "../harness/send";
import { whole } from "./report";
import { PRICE, type Row } from "./scenario";
import { type Peer, startPeer } from "./start-reference";

const MIB = 2 ** 20;
const SIZE = 1024 * MIB;
const TARGET_MB = 100;
const STALL_MS = 3000;
const SLOW_BYTES_PER_MS = (100 * MIB) / 1000;

type Ask = (through: string, size: number) => ReturnType<typeof open>;

export async function largeAnswer(): Promise<Row[]> {
  const instance = await startInstance({ env: { METERLOCK_BLOCK_TIME: "1" } });
  const chain = new Chain(instance.config.networks[0] as NetworkConfig, instance.url);
  let api: Awaited<ReturnType<typeof listApi>> | undefined;
  try {
    const endpoints = [
      { method: "GET", path: "/free/:size", usdPrice: 0 },
      { method: "GET", path: "/paid/:size", usdPrice: "0.01" },
    ];
    const script = (response, { url }) => sendLarge(response, Number(url.split("/").at(-1)));
    const { apiId, url, terms, origin, earned } = (api = await listApi(instance.url, chain, script, {
      endpoints,
    }));
    const [payer, key] = await Promise.all([chain.newPayer("1"), createKey(instance.url)]);
    await chain.fund(key.address, "1");

    const ways: Record<string, Ask> = {
      "a free route": (through, size) => open(`${through}/relay/${apiId}/free/${size}`),
      "a paid route": async (through, size) =>
        open(`${through}/relay/${apiId}/paid/${size}`, {
          headers: (await signPayment(payer, terms)).headers,
        }),
      "the metered proxy": (through, size) =>
        open(proxyUrl(through, `${url}/paid/${size}`), { headers: key.headers }),
    };
    const bare = await measure(
      () => startPeer("proxy", { originUrl: origin.url }),
      (through, size) => open(`${through}/${size}`),
    );
    const rows: Row[] = [];
    for (const [name, ask] of Object.entries(ways)) {
      const ours = await measure(instance.startReplica, ask);
      rows.push({
        measure: `Growth in MB for 1 GiB through ${name}, fast / slow reader`,
        meterlock: ours.map(whole).join(" / "),
        reference: bare.map(whole).join(" / "),
        target: { text: `under ${TARGET_MB} MB`, met: Math.max(...ours) < TARGET_MB },
      });
    }

    // Two ways pay, for two readers, each with a warm-up.
    if ((await earned()) !== 8n * PRICE) throw new Error("The large answers were not each paid for once");
    const audit = await instance.audit();
    if (!audit.ok) throw new Error(`The audit failed after the large answers:\n${audit.output}`);
    return rows;
  } finally {
    await api?.origin.close();
    await instance.stop();
  }
}

/** Each reader gets a new process, as one that has grown once would not have to grow again. */
async function measure(start: () => Promise<Peer>, ask: Ask): Promise<number[]> {
  const growths: number[] = [];
  for (const pace of [undefined, slowPace()]) {
    const proxy = await start();
    try {
      await readLarge(await ask(proxy.url, 1024), 1024);
      growths.push(await growthMb(proxy.pid, async () => readLarge(await ask(proxy.url, SIZE), SIZE, pace)));
    } finally {
      await proxy.stop();
    }
  }
  return growths;
}

/** Stalls at the first bytes, and then keeps to a rate far below the origin's. */
function slowPace(): (received: number) => unknown {
  let resumeAt: number | undefined;
  return (received) => {
    resumeAt ??= performance.now() + STALL_MS;
    const wait = resumeAt + received / SLOW_BYTES_PER_MS - performance.now();
    return wait > 5 && sleep(wait);
  };
}
