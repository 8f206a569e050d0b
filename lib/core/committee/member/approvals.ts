import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { type Hex, keccak256 } from "viem";
import { writePrivateJson } from "../../config/write-file";

/** An approval is a file that only the member's own operator can write. The member reads them afresh each time. */
function pathOf(folder: string, message: Hex): string {
  return join(folder, "approvals", `${keccak256(message)}.json`);
}

export function approve(folder: string, message: Hex): void {
  writePrivateJson(pathOf(folder, message), { version: 1, message });
}

export function withdrawApproval(folder: string, message: Hex): void {
  rmSync(pathOf(folder, message), { force: true });
}

export function isApproved(folder: string, message: Hex): boolean {
  return existsSync(pathOf(folder, message));
}

/** The Keccak-256 hashes of the approved messages. */
export function listApprovals(folder: string): string[] {
  const approvals = join(folder, "approvals");
  return (existsSync(approvals) ? readdirSync(approvals) : []).flatMap(
    (name) => /^(0x\w{64})\.json$/.exec(name)?.[1] ?? [],
  );
}
