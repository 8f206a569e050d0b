#!/usr/bin/env node
// Presents solc-js as the compiler binary that forge expects, so that forge downloads nothing.
import { text } from "node:stream/consumers";
import solc from "solc";

if (process.argv.includes("--version")) {
  console.log(`solc, the solidity compiler commandline interface\nVersion: ${solc.version()}`);
} else if (process.argv.includes("--standard-json")) {
  process.stdout.write(solc.compile(await text(process.stdin)));
} else {
  console.error("Only --version and --standard-json are supported.");
  process.exitCode = 1;
}
