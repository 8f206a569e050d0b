import { randomBytes } from "node:crypto";
import type { RequestListener } from "node:http";
import { PROVER_WORKER_PATH } from "@/lib/protocol/shielded/api";
import type { Network } from "../config/config";

const POLICY_HEADER = "content-security-policy";
/** The page that opens a drand file asks this relay for its key, at the press of a button. */
const DRAND_RELAY = "https://api.drand.sh";

/** A worker obeys the policy of its own script, so only the prover may compile WebAssembly and start threads. */
export const PROVER_WORKER_POLICY = [
  "default-src 'none'",
  "script-src 'wasm-unsafe-eval'",
  "worker-src blob:",
  "connect-src 'self'",
].join("; ");

/** Serves `pages` under a Content-Security-Policy with a new nonce for each request. */
export function withPagePolicy(networks: Network[], pages: RequestListener): RequestListener {
  const nodes = new Set(
    networks.flatMap(({ publicRpcUrl }) => (publicRpcUrl ? new URL(publicRpcUrl).origin : [])),
  );
  return (req, res) => {
    const nonce = randomBytes(16).toString("base64");
    // Bought HTML is shown in a frame that inherits the pay page's policy, and may link its pictures and styles.
    const linked = req.url === "/pay" ? " https:" : "";
    const policy = [
      "default-src 'none'",
      // Never 'self': sellers' answers are served from this origin too.
      `script-src 'nonce-${nonce}' 'strict-dynamic'`,
      `style-src 'self' 'unsafe-inline'${linked}`,
      `img-src 'self' data: blob:${linked}`,
      `font-src 'self' data:${linked}`,
      `media-src data: blob:${linked}`,
      `connect-src ${["'self'", ...nodes, DRAND_RELAY].join(" ")}`,
      // A worker's script must be of the page's origin, so this is one file under any name of the instance.
      `worker-src *:*${PROVER_WORKER_PATH}`,
      "object-src 'none'",
      "base-uri 'none'",
      "form-action 'self'",
      // A framed dashboard could be clickjacked into moving money.
      "frame-ancestors 'none'",
    ].join("; ");
    // Next takes the nonce for its own scripts from the request's policy, and the layout from `x-nonce`.
    Object.assign(req.headers, { [POLICY_HEADER]: policy, "x-nonce": nonce });
    res.setHeader(POLICY_HEADER, policy);
    pages(req, res);
  };
}
