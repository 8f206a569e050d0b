// The entry point of the Stellar simulator, which stands in for a network in the local mode.
import { Ledgers } from "./ledgers";
import { createSimulatorServer } from "./server";

const [journal = "", port, blockTimeMs, feeAccount = ""] = process.argv.slice(2);
const server = createSimulatorServer(new Ledgers(journal, Number(blockTimeMs), feeAccount));
// Longer than clients keep a connection, so that none sends on one that is being closed.
server.keepAliveTimeout = 65_000;
server.listen(Number(port), "127.0.0.1");
