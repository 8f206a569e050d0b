import { loadPeer } from "../load-peer";

export function loadChain(): Promise<typeof import("./chain")> {
  return loadPeer("@stellar/stellar-sdk", () => import("./chain"));
}
