/** The interop tests of what production lacks by design, by file and title, and the reason for each. */
export const LOCAL_ONLY: Record<string, Record<string, string>> = {
  "public-routes.test.ts": {
    "the faucet answers once tokens and gas have arrived": "Production has no faucet.",
    "other sites cannot read the demo wallet's key": "Production has no demo wallet.",
  },
  "doc-samples.test.ts": {
    "README.md: a route is paid for":
      "It is the sample for `npm start`, whose facilitator needs no service key.",
  },
  "confidential.test.ts": {
    "it finds no balance and no encrypted amount, and finds what is planted in each place":
      "It runs the chain's transactions again, and without a faucet tokens arrive by none.",
  },
  "cli.test.ts": {
    "a bad variable, and ports that another instance holds, are named":
      "The ports are those of the local mode's own start.",
  },
};
