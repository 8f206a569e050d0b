// Loaded into each process that is given a KMS. Whatever an SDK tries, it ends the process before a packet leaves the machine.
import dns from "node:dns";
import { Socket } from "node:net";

const LOOPBACK = /^(127\.0\.0\.1|::1|(\w+\.)?localhost)$/;
const { connect } = Socket.prototype;
const { lookup } = dns;

Socket.prototype.connect = function (...args) {
  const [first, second] = Array.isArray(args[0]) ? args[0] : args;
  const host = (typeof first === "object" ? first.host : typeof second === "string" && second) || "localhost";
  if (!LOOPBACK.test(host)) {
    console.error(`The process tried to reach ${host}, which is not this machine.`);
    process.exit(70);
  }
  return connect.apply(this, args);
};

// Key Vault's SDK wants the vault to be a subdomain, and not every resolver knows those of localhost.
dns.lookup = (host, ...rest) => lookup(host.endsWith(".localhost") ? "127.0.0.1" : host, ...rest);
