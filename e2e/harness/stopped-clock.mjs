// Loaded before a role whose clock a test sets. The time is whatever the file in CLOCK_FILE holds, in milliseconds.
import { readFileSync } from "node:fs";

const now = () => Number(readFileSync(process.env.CLOCK_FILE, "utf8"));

globalThis.Date = new Proxy(Date, {
  construct: (real, parts, kind) => Reflect.construct(real, parts.length > 0 ? parts : [now()], kind),
  get: (real, name) => (name === "now" ? now : real[name]),
});
