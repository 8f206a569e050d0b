import { StartError } from "./start-error.mjs";

/**
 * @param {string} nodeVersion such as `20.19.0`
 * @param {string} platform
 * @returns {void}
 */
export function requireSupportedPlatform(nodeVersion = process.versions.node, platform = process.platform) {
  const [major = 0, minor = 0] = nodeVersion.split(".").map(Number);
  if (major < 20 || (major === 20 && minor < 19)) {
    throw new StartError(`Meterlock needs Node.js 20.19 or later, and this is ${nodeVersion}.`);
  }
  if (platform === "win32") throw new StartError("Meterlock runs on Linux and macOS. On Windows, use WSL.");
}
