import { randomBytes } from "node:crypto";
import { mkdtemp, open, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { whole } from "./report";
import { runApart } from "./run-apart";
import type { Row } from "./scenario";

export type Usage = { peakMb: number; seconds: number };
type Trip = { seal: Usage; open: Usage };

const MIB = 2 ** 20;
const TARGET_MB = 200;

export async function fileMemory(): Promise<Row[]> {
  const large = await roundTrip("blocklock", 256);
  const [small, reference] = [await roundTrip("tlock", 16), await roundTrip("tlock-js", 16)];
  const cell = ({ seal, open: opened }: Trip): string =>
    `${whole(seal.peakMb)} / ${whole(opened.peakMb)} (${seal.seconds.toFixed(1)} / ${opened.seconds.toFixed(1)} s)`;
  return [
    {
      measure: "Peak MB to seal / open 256 MiB",
      meterlock: cell(large),
      reference: "",
      target: {
        text: `under ${TARGET_MB} MB`,
        met: Math.max(large.seal.peakMb, large.open.peakMb) < TARGET_MB,
      },
    },
    {
      measure: "Peak MB to seal / open 16 MiB, beside tlock-js",
      meterlock: cell(small),
      reference: cell(reference),
    },
  ];
}

/** Seals random bytes from disk to disk in one new process, and opens them in another. */
async function roundTrip(way: string, mebibytes: number): Promise<Trip> {
  const folder = await mkdtemp(join(tmpdir(), "meterlock-bench-"));
  const [plain, sealed, opened] = [join(folder, "plain"), join(folder, "sealed"), join(folder, "opened")];
  try {
    await writeFile(plain, randomMebibytes(mebibytes));
    const trip = {
      seal: await runApart<Usage>("file-memory-child", way, "seal", plain, sealed),
      open: await runApart<Usage>("file-memory-child", way, "open", sealed, opened),
    };
    if (!(await areEqual(plain, opened)))
      throw new Error(`The ${way} file did not open to the bytes that were sealed`);
    return trip;
  } finally {
    await rm(folder, { recursive: true });
  }
}

function* randomMebibytes(count: number): Generator<Buffer> {
  for (let i = 0; i < count; i++) yield randomBytes(MIB);
}

async function areEqual(onePath: string, otherPath: string): Promise<boolean> {
  const [one, other] = await Promise.all([open(onePath), open(otherPath)]);
  const [left, right] = [Buffer.alloc(MIB), Buffer.alloc(MIB)];
  try {
    for (;;) {
      const [a, b] = await Promise.all([one.read(left), other.read(right)]);
      if (a.bytesRead !== b.bytesRead || !left.equals(right)) return false;
      if (a.bytesRead === 0) return true;
    }
  } finally {
    await Promise.all([one.close(), other.close()]);
  }
}
