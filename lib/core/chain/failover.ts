import type { Network } from "../config/config";
import type { Log } from "../log";
import { ChainUnavailableError, createRpc, type Rpc, RpcError } from "./rpc";

/** How long a node that failed is asked only after the others. */
const REST_MS = 30_000;

/** Providers report their own limits and outages as JSON-RPC errors, with no code in common. */
const OVERLOADED =
  /rate.?limit|too many requests|quota|capacity|unauthori[sz]ed|api.?key|temporarily unavailable|node is (unhealthy|behind)/i;

export class WrongChainError extends ChainUnavailableError {
  constructor({ id }: Network, position: number, chainId: string) {
    super(id, "");
    this.message = `RPC URL ${position + 1} of ${id} serves chain ${chainId}. Correct it in METERLOCK_CONFIG.`;
  }
}

export type Nodes = {
  rpc: Rpc;
  /** Asks only the node whose turn it is now, for questions whose answers must agree. Nodes differ in how far they have got. */
  pin: () => Rpc;
  /** Each URL's fault, in order, or `null` where it answers for the right chain. */
  check: () => Promise<(Error | null)[]>;
  close: () => Promise<void>;
};

/** The chain that a node serves, if that is not the one it should. */
type OtherChain = (rpc: Rpc) => Promise<string | undefined>;

type Node = { rpc: Rpc; close: () => Promise<void>; identify: () => Promise<void>; restsUntil: number };

/**
 * Asks a network's nodes in their order until one answers. Every request may be repeated: a signed transaction sent
 * twice is one transaction. No node is believed before it has named the right chain.
 */
export function connectNodes(
  network: Network,
  log: Log,
  otherChain: OtherChain = otherEvmChain(network),
): Nodes {
  const nodes = [network.rpcUrl, ...(network.fallbackRpcUrls ?? [])].map((url, position) =>
    dial(network, url, position, otherChain),
  );

  const inTurn = (): Node[] => {
    // Among those that rest, the one that failed longest ago goes first.
    const now = Date.now();
    return nodes.toSorted((a, b) => Math.max(a.restsUntil, now) - Math.max(b.restsUntil, now));
  };

  const ask = async (candidates: Node[], request: Parameters<Rpc>[0]): Promise<unknown> => {
    let failure: unknown;
    for (const node of candidates) {
      try {
        await node.identify();
        return await node.rpc(request);
      } catch (error) {
        if (!isNodesFault(error)) throw error;
        if (nodes.length > 1 && node.restsUntil <= Date.now())
          log.warn({ err: error, node: nodes.indexOf(node) + 1 }, "a node failed; trying the next");
        node.restsUntil = Date.now() + REST_MS;
        failure ??= error;
      }
    }
    throw failure;
  };

  return {
    rpc: ((request: Parameters<Rpc>[0]) => ask(inTurn(), request)) as Rpc,
    pin: () => {
      const first = inTurn().slice(0, 1);
      return ((request: Parameters<Rpc>[0]) => ask(first, request)) as Rpc;
    },
    check: () =>
      Promise.all(
        nodes.map((node) =>
          node.identify().then(
            () => null,
            (error: Error) => error,
          ),
        ),
      ),
    close: async () => void (await Promise.all(nodes.map((node) => node.close()))),
  };
}

function isNodesFault(error: unknown): boolean {
  return (
    error instanceof ChainUnavailableError ||
    (error instanceof RpcError && !error.reverted && OVERLOADED.test(error.message))
  );
}

function otherEvmChain(network: Network): OtherChain {
  return async (rpc) => {
    const chainId = Number(await rpc({ method: "eth_chainId" }));
    return chainId === network.chainId ? undefined : String(chainId);
  };
}

function dial(network: Network, url: string, position: number, otherChain: OtherChain): Node {
  const { rpc, close } = createRpc(network.id, url);
  let identified: Promise<void> | undefined;
  const ask = async (): Promise<void> => {
    try {
      const other = await otherChain(rpc);
      if (other !== undefined) throw new WrongChainError(network, position, other);
    } catch (error) {
      identified = undefined;
      throw error instanceof RpcError ? new ChainUnavailableError(network.id, `error ${error.code}`) : error;
    }
  };
  return { rpc, close, identify: () => (identified ??= ask()), restsUntil: 0 };
}
