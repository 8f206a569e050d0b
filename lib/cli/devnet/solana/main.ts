// The local Solana chain's entry point.
import { type ChainSettings, serveSolana } from "./server";

await serveSolana(JSON.parse(process.argv[2] ?? "") as ChainSettings);
