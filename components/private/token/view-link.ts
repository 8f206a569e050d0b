import { getAddress, isAddress, type Address } from "viem";
import { ConfidentialError } from "@/lib/protocol/confidential/seal";
import { viewerKeyOf, type ViewerKey } from "@/lib/protocol/confidential/viewer";

/** `network` is a CAIP-2 id. */
export type SharedView = { network: string; token: Address; holder: Address; key: ViewerKey };

/** All of it travels in the fragment, which a browser never sends to a server. */
export function viewLink(origin: string, { key, ...place }: SharedView): string {
  return `${origin}/view#${new URLSearchParams({ ...place, key: key.privateKey })}`;
}

/** `null` if anything is missing or damaged. */
export function readViewLink(fragment: string): SharedView | null {
  const fields = new URLSearchParams(fragment.replace(/^#/, ""));
  const { network, token = "", holder = "", key = "" } = Object.fromEntries(fields);
  if (!network || !isAddress(token) || !isAddress(holder)) return null;
  try {
    return { network, token: getAddress(token), holder: getAddress(holder), key: viewerKeyOf(key) };
  } catch (error) {
    if (error instanceof ConfidentialError) return null;
    throw error;
  }
}
