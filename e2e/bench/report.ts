import { readFileSync } from "node:fs";
import { availableParallelism, cpus, loadavg, totalmem } from "node:os";
import { join } from "node:path";
import { projectRoot } from "@/lib/core/config/project-root";
import type { Chain } from "../harness/chain";
import type { Row, Side } from "./scenario";

export const whole = (value: number): string => Math.round(value).toLocaleString("en-US");

export function perSide(cell: (side: Side) => string): Record<Side, string> {
  return { meterlock: cell("meterlock"), reference: cell("reference") };
}

const loadAtStart = loadavg()[0] ?? 0;

export async function describeMachine(chain: Chain): Promise<string> {
  const versionIn = (folder: string): string =>
    JSON.parse(readFileSync(join(projectRoot, folder, "package.json"), "utf8")).version;
  const memory = `${whole(totalmem() / 2 ** 30)} GiB`;
  return [
    `- Hardware: ${availableParallelism()} cores of ${cpus()[0]?.model}, ${memory}, ${process.platform} ${process.arch}; load average ${loadAtStart.toFixed(1)} at the start`,
    `- Versions: Meterlock ${versionIn(".")}, \`@x402/evm\` ${versionIn("e2e/node_modules/@x402/evm")}, \`@x402/svm\` ${versionIn("e2e/node_modules/@x402/svm")}, Node ${process.versions.node}, ${await chain.rpc<string>("web3_clientVersion")} with ${chain.network.blockTimeMs / 1000} s blocks`,
  ].join("\n");
}

/** A Markdown table, aligned so that it reads in a terminal too. */
export function formatTable(rows: Row[]): string {
  const head = ["Measure", "Meterlock", "Reference", "Target"];
  const body = rows.map(({ measure, meterlock, reference, target }) => [
    measure,
    meterlock,
    reference,
    target ? `${target.text}: ${target.met ? "met" : "MISSED"}` : "",
  ]);
  const widths = head.map((title, i) =>
    Math.max(title.length, ...body.map((cells) => cells[i]?.length ?? 0)),
  );
  return [head, widths.map((width) => "-".repeat(width)), ...body]
    .map((cells) => `| ${cells.map((cell, i) => cell.padEnd(widths[i] ?? 0)).join(" | ")} |`)
    .join("\n");
}
