import "./dial-loopback-only.mjs";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { request } from "node:http";
import https from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { connect } from "node:tls";
import { listen } from "./origin";

const HORIZON = "horizon-testnet.stellar.org";

/**
 * `@x402/stellar` insists on HTTPS, and asks the public Horizon how long a ledger takes. This puts TLS before the
 * simulator, and leads every HTTPS request of this process there. Gives the URL to use as the RPC's.
 */
export async function frontWithTls(rpcUrl: string): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), "meterlock-stellar-"));
  const files = [join(folder, "key.pem"), join(folder, "certificate.pem")];
  const flags = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=simulator -addext".split(" ");
  const hosts = `subjectAltName=DNS:localhost,DNS:${HORIZON}`;
  execFileSync("openssl", [...flags, hosts, "-keyout", files[0], "-out", files[1]], { stdio: "pipe" });
  const [key, cert] = files.map((file) => readFileSync(file));
  rmSync(folder, { recursive: true });

  const front = https.createServer({ key, cert }, (incoming, outgoing) => {
    const forwarded = request(rpcUrl + incoming.url, { method: incoming.method, agent: false }, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode, { "content-type": "application/json" })),
    );
    incoming.pipe(forwarded.on("error", () => outgoing.destroy()));
  });
  const port = Number(new URL((await listen(front)).url).port);

  https.globalAgent = Object.assign(new https.Agent(), {
    createConnection: ({ host }) => connect({ host: "127.0.0.1", port, servername: host, ca: cert }),
  });
  Object.assign(process.env, { no_proxy: "*", NO_PROXY: "*" });
  return `https://localhost:${port}`;
}
