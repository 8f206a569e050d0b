import { loadPeer } from "../load-peer";

export function loadChain(): Promise<typeof import("./chain")> {
  return loadPeer("@solana/kit", () => import("./chain"));
}
