/**
 * The alpha trapdoor of every development key: "meterlock development key" as a number. It shows in the verifying
 * key, which does not work with another, so the mark cannot be taken off.
 */
export const DEVELOPMENT_ALPHA = 0x6d657465726c6f636b20646576656c6f706d656e74206b6579n;
