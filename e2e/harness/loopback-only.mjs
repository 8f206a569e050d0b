// Loaded before a sample from the docs, which names no host to listen on and would otherwise take them all.
import { Server } from "node:net";

const listen = Server.prototype.listen;

Server.prototype.listen = function (first, ...rest) {
  const port = Number(typeof first === "object" ? first.port : first);
  const host = first?.host === "::1" ? "::1" : "127.0.0.1";
  const onListening = rest.find((argument) => typeof argument === "function");
  return listen.call(this, { port, host }, onListening);
};
