import { createServer } from "node:net";
import { startCommand } from "./checkout.mjs";
import { StartError } from "./start-error.mjs";

/**
 * @param {number} port
 * @returns {Promise<string | null>} the error code of listening there on loopback, or null if that works
 */
export function listenError(port) {
  return new Promise((resolve) => {
    const server = createServer((socket) => socket.destroy());
    server.once("error", (error) => resolve("code" in error ? String(error.code) : error.message));
    server.listen(port, "127.0.0.1", () => server.close(() => resolve(null)));
  });
}

/**
 * @param {number} port
 * @param {string} purpose
 * @param {number} webPort
 * @returns {Promise<void>}
 */
export async function requireFreePort(port, purpose, webPort) {
  const code = await listenError(port);
  if (!code) return;
  const other = webPort < 1024 || webPort > 65_000 ? 3000 : webPort + 100;
  const problem =
    code === "EADDRINUSE"
      ? "is taken. Stop the program that uses it, or move Meterlock"
      : `cannot be opened (${code}). Move Meterlock`;
  throw new StartError(`Port ${port}, needed for ${purpose}, ${problem}: PORT=${other} ${startCommand()}`);
}
