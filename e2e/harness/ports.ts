import { randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";
import { listenError } from "@/lib/cli/bootstrap/free-port.mjs";

// Below the range that the system hands out for outgoing connections.
const FIRST_PORT = 20_000;
const BLOCK_SIZE = 80;
const BLOCKS = 150;
/** An instance takes its web port and the 50 above it. */
const INSTANCE_PORTS = 51;

export type PortBlock = { port: number; sparePort: () => number; release: () => void };

/** Claims a block by listening on its last port, which no other test process can do until this one lets go or dies. */
export async function claimPorts(): Promise<PortBlock> {
  for (let tries = 0; tries < BLOCKS; tries++) {
    const port = FIRST_PORT + randomInt(BLOCKS) * BLOCK_SIZE;
    const claim = createServer()
      .listen(port + BLOCK_SIZE - 1, "127.0.0.1")
      .unref();
    const claimed = await once(claim, "listening").then(
      () => true,
      () => false,
    );
    const others = Array.from({ length: BLOCK_SIZE - 1 }, (_, i) => port + i);
    if (claimed && (await Promise.all(others.map(listenError))).every((error) => !error)) {
      let spares = 0;
      return {
        port,
        sparePort: () => port + INSTANCE_PORTS + (spares++ % (BLOCK_SIZE - INSTANCE_PORTS - 1)),
        release: () => void claim.close(),
      };
    }
    claim.close();
  }
  throw new Error("No block of ports is free.");
}
