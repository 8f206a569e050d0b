import { ShieldedError } from "@/lib/protocol/shielded/errors";
import type { Funder } from "@/lib/sdk/shielded/types";
import { findSecret, MAY_STILL_LAND_MS, saveSecret, type Saved } from "./saved-secrets";
import type { StepName } from "./use-progress";

/** `funder` names the wallet or key to a person. `open` may prompt the wallet to change its network. */
export type Funding = { funder: string; steps: StepName[]; open: () => Promise<Funder> };

export function depositMayLand({ deposit }: Saved, now: number): boolean {
  return deposit !== undefined && now < deposit.at + MAY_STILL_LAND_MS;
}

/** One funder's repeat is one deposit, but two funders' would both land. So an unknown outcome bars the others. */
export async function withFunder<Result>(
  link: Saved,
  { funder, open }: Funding,
  signal: AbortSignal | undefined,
  deposit: (from: Funder) => Promise<Result>,
): Promise<Result> {
  const from = await open();
  const saved = findSecret(link.text) ?? link;
  const earlier = depositMayLand(saved, Date.now()) ? saved.deposit : undefined;
  if (earlier && earlier.funder !== funder) {
    const until = new Date(earlier.at + MAY_STILL_LAND_MS).toLocaleTimeString();
    throw new Error(
      `A deposit from ${earlier.funder} may still arrive. Use that again, or wait until ${until}.`,
    );
  }
  saveSecret("link", link.text, { deposit: { funder, at: Date.now() } });
  try {
    return await deposit(from);
  } catch (error) {
    const unknown = signal?.aborted || (error instanceof ShieldedError && error.code === "unconfirmed");
    if (!unknown && !earlier) saveSecret("link", link.text, { deposit: undefined });
    throw error;
  }
}
