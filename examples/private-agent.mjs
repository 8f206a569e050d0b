// An agent that is paid, or pays, through the shielded pool. From a built checkout:
//
//   node examples/private-agent.mjs sell <dollars> <address>   prints a quote, waits for it, and redeems it
//   node examples/private-agent.mjs pay <quote> <most dollars>
//
// It reads METERLOCK_API_KEY (a metered key), METERLOCK_URL and METERLOCK_NETWORK. Its secrets go into AGENT_STATE
// before any money moves, so after a crash the same command carries on.
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { issueSPR, paySPR, readRequestFunds, redeemSPR } from "meterlock/shielded";
// In a project of your own, install the prover as docs/shielded.md says, and leave `prover` out.
import { prove } from "../prover/index.mjs";

const {
  METERLOCK_URL: url = "http://localhost:3000",
  METERLOCK_NETWORK: network = "base-sepolia",
  METERLOCK_API_KEY: apiKey = "",
  AGENT_STATE: stateFile = "private-agent.json",
} = process.env;

/** A payment may arrive this long after the quote's end, by the gateway's clock and confirmations. */
const GRACE_MS = 300_000;

/** @type {{sale?: {quote: string, secret: string, expiresAt: string}, links: Record<string, string>}} */
const state = existsSync(stateFile) ? JSON.parse(readFileSync(stateFile, "utf8")) : { links: {} };

/** @type {import("meterlock/shielded").ProvingOptions} */
const gateway = { url, prover: prove, onProgress: (stage, proof) => proof || console.error(`${stage}…`) };

/** @returns {void} */
function save() {
  writeFileSync(`${stateFile}.new`, JSON.stringify(state), { mode: 0o600, flush: true });
  renameSync(`${stateFile}.new`, stateFile);
}

/**
 * @param {string} amountUsd
 * @param {string} to
 * @returns {Promise<void>}
 */
async function sell(amountUsd, to) {
  if (!state.sale) {
    const { quote, secret, expiresAt } = await issueSPR({ url, network, amountUsd, as: { apiKey } });
    state.sale = { quote, secret, expiresAt: expiresAt.toISOString() };
    save();
  }
  const { quote, secret, expiresAt } = state.sale;
  console.log(`Quote: ${quote}`);

  // Unlike `readSPR`, this does not tell the gateway which quote we wait for.
  while ((await readRequestFunds({ url, secret })).status === "unfunded") {
    if (Date.now() > Date.parse(expiresAt) + GRACE_MS)
      throw new Error(`The quote expired unpaid. Remove "sale" from ${stateFile} to issue another.`);
    await sleep(1000);
  }
  const { amount, fee } = await redeemSPR({ ...gateway, secret, to });
  delete state.sale;
  save();
  console.log(`Received ${amount} base units at ${to}, after a fee of ${fee}.`);
}

/**
 * @param {string} quote
 * @param {string} maxAmountUsd
 * @returns {Promise<void>}
 */
async function pay(quote, maxAmountUsd) {
  const { transaction } = await paySPR({
    ...gateway,
    quote,
    maxAmountUsd,
    from: { apiKey },
    link: state.links[quote],
    onLink(link) {
      state.links[quote] = link;
      save();
    },
  });
  console.log(transaction ? `Paid in ${transaction}.` : "This agent had paid already.");
}

const [command, first, second] = process.argv.slice(2);
try {
  if (command === "sell" && first && second) await sell(first, second);
  else if (command === "pay" && first && second) await pay(first, second);
  else throw new Error("Usage: private-agent.mjs sell <dollars> <address> | pay <quote> <most dollars>");
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
