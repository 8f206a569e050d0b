import { resolve } from "node:path";
import { createInterface } from "node:readline/promises";
import { isAddressEqual } from "viem";
import { approve, withdrawApproval } from "@/lib/core/committee/member/approvals";
import { readSettings } from "@/lib/core/committee/member/folder";
import { ConfigError } from "@/lib/core/config/config-error";
import { decodeMotion, describeChange, encodeMotion } from "@/lib/protocol/swaps/governance";

/** Shows an operator what a governance message would do, and lets their member sign it if they agree. Returns whether they did. */
export async function approveMotion(
  folder: string,
  text: string,
  options: { yes?: boolean; withdraw?: boolean },
): Promise<boolean> {
  const motion = decodeMotion(text.trim());
  const { chainId, router, nonce } = motion;
  const say = (line: string): void => void process.stdout.write(`${line}\n`);
  const { networks } = readSettings(resolve(folder));
  say(`${describeChange(motion)}\nRouter ${router} on chain ${chainId}, nonce ${nonce}.`);

  if (options.withdraw) {
    withdrawApproval(resolve(folder), encodeMotion(motion));
    say("This member no longer signs it. A share that it has already given cannot be taken back.");
    return true;
  }
  const known = networks.find((network) => network.chainId === chainId)?.router;
  if (!known || !isAddressEqual(known, router))
    throw new ConfigError(`That is not this member's router on chain ${chainId}. Nothing was approved.`);
  if (!options.yes && !(await agrees())) {
    say(`Nothing was approved.${process.stdin.isTTY ? "" : " Add --yes to approve it."}`);
    return false;
  }
  approve(resolve(folder), encodeMotion(motion));
  say("Approved. This member now signs it for anyone who asks.");
  return true;
}

async function agrees(): Promise<boolean> {
  if (!process.stdin.isTTY) return false;
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  const answer = await terminal.question("Approve it? [y/N] ").finally(() => terminal.close());
  return /^y(es)?$/i.test(answer.trim());
}
