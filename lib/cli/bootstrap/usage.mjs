/** The commands that need the gateway's own packages, each with its help. The others need only the SDK's. */
export const GATEWAY_COMMANDS = {
  start: `start [--no-pages]

Runs the database, the local chains and the gateway, and starts again any that dies.
Its data goes in METERLOCK_DATA, by default .meterlock in the working folder.`,
  serve: `serve [--no-pages] [--no-worker] [--port N]

Runs the gateway alone, or one more replica of it. With --no-worker it only answers requests.`,
  worker: `worker [--port N]

Follows the chains, sends transactions and runs jobs. It answers only /health.`,
  committee: `committee init <folder>
       meterlock committee <folder>
       meterlock committee approve <folder> <message> [--yes] [--withdraw]
       meterlock committee rotate begin|finish [roster.json]

Makes a committee member's identity, runs the member, or lets it sign a governance action.
"rotate begin" has the members make the next bite key, and "rotate finish" retires the old one.`,
  solver: `solver

Fills swaps and collects their repayments, with the key in METERLOCK_SOLVER_KEY.`,
  migrate: `migrate

Brings the database up to date.`,
  "master-key": `master-key new [KMS key]
       meterlock master-key wrap <KMS key>
       meterlock master-key status [--json]
       meterlock master-key rotate [--json]

"new" prints a fresh key for METERLOCK_MASTER_KEY, wrapped by a KMS key if one is named: an AWS key's
ARN, or an Azure key's URL with its version. "wrap" prints the present key, wrapped by that one.
"status" counts the secrets and the running processes of each key. "rotate" moves every secret to
the first key, beside live traffic, and exits 1 while another key is still needed. See docs/keys.md.`,
  reconcile: `reconcile [--wait SECONDS] [--keep-keys] [--nonces-only]

Run it after restoring a backup, before the gateway starts. It counts what was spent since against
limits, and lists the payments that have no record. It also ends every session, revokes every service
key and pauses every other key, unless --keep-keys says that none was revoked since. It follows the
chains for 330 seconds, or --wait, while signed payments expire. --nonces-only does none of this, and
only accepts that something else has sent from a relayer account. See docs/keys.md.`,
  audit: `audit [--json]

Checks the records against the chains. Exits 1 on a violation.`,
  deploy: `deploy <network>... [--owner <address>] [--only <parts>] [--write]

Puts the contracts on networks of METERLOCK_CONFIG, paid by METERLOCK_DEPLOYER_KEY, and prints their
addresses. Run it again to go on after any failure: nothing is deployed twice.

  --owner  The wallet that will administer the router and may upgrade the senders
  --only   Any of permits,swaps,timelock,randomness,agents,messages. By default the first, and
           with a committee the next three.
  --write  Add the addresses to the file

--only also takes confidential, a confidential wrapper of the first token, and mintable, a confidential
token with --name, --symbol and --decimals (18 by default). The owner administers both.

--only shielded adds a shielded pool of the first token, with the keys in METERLOCK_SHIELDED_KEYS.
--fee-bps is the owner's part of each redemption: 0 by default, and 500 at most.`,
  doctor: `doctor [--json]

Checks Node.js, the settings, the ports, the database, each chain's id and contracts, the relayer's
gas and the gateway's health, and says how to mend what is wrong. Exits 1 if a check fails.`,
};

export const CLIENT_COMMANDS = ["fetch", "pay", "balance", "keys", "apis", "swap", "seal", "open", "mcp"];

export const USAGE = `Usage: meterlock <command>

Use a gateway or a paid API
  fetch <url>                    Call a URL like curl, and pay if it asks
  pay <url>                      Print a payment header for a URL
  balance [address]              Show the funds of a key or a wallet
  keys                           List, make, limit and revoke metered keys
  apis                           List, add, change and search paid APIs
  swap <amount> <from> <to>      Swap tokens, on one chain or across two
  seal [file] --until <time>     Seal a file until a time or a block
  open [file]                    Open a sealed file
  mcp                            Give an MCP client tools that pay for calls, within a budget

Run a gateway
  start [--no-pages]             Run everything: the database, the local chains and the gateway
  serve [--no-pages] [--port N]  Run the gateway alone, or one more replica of it
  worker [--port N]              Run its background work apart, beside "serve --no-worker"
  committee init <folder>        Make a committee member's identity, and print it
  committee <folder>             Run that committee member
  committee approve <folder> <message> [--yes] [--withdraw]
                                 Let that member sign a governance action, after showing it
  committee rotate begin|finish  Move the BITE chain to a fresh key
  solver                         Fill swaps and collect their repayments
  migrate                        Bring the database up to date
  master-key <action>            Make, wrap or rotate the key that seals stored secrets
  reconcile                      Make a database that was restored from a backup safe to serve from
  audit [--json]                 Check the records against the chains; exits 1 on a violation
  deploy <network>... [--write]  Put the contracts on outside chains
  doctor [--json]                Explain a wrong set-up

"meterlock <command> --help" says more. Settings come from the environment: see docs/cli.md and
docs/configuration.md.`;
