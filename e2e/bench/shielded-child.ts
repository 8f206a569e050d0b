import type { Side } from "./scenario";
import type { Site } from "./shielded";
import { claimRows } from "./shielded-claim";
import { witnessRows } from "./shielded-witness";

const sites = JSON.parse(process.argv[2] ?? "") as Record<Side, Site>;

console.log(JSON.stringify([...(await claimRows(sites.reference)), ...(await witnessRows(sites))]));
