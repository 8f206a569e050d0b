import { hexToBytes } from "viem";
import type { Mint } from "@/lib/protocol/solana/instructions";
import { batched } from "../../async/batch";
import { ChainUnavailableError } from "../../chain/rpc";
import type { SolanaFeePayer, Token } from "../../config/config";
import { createFollower, type Follower } from "../follower";
import type { Ground } from "../station";
import { type Accounts, createAccountReader } from "./accounts";
import { type Blockhashes, createBlockhashes } from "./blockhashes";
import { createHeads, type Heads } from "./heads";
import { type Signer, signerFromSeed } from "./keys";
import { mintProblem } from "./mint";
import { connectSolana, type SolanaNodes, type Status } from "./node";
import { createSource, type Detail } from "./source";
import { STATUSES_PER_REQUEST } from "./statuses";

export type Parts = {
  ground: Ground;
  feePayer: Signer;
  accountsPerDay: number | null;
  nodes: SolanaNodes;
  heads: Heads;
  blockhashes: Blockhashes;
  follower: Follower<Detail>;
  readAccounts: (addresses: string[]) => Promise<Accounts>;
  /** Of a transaction in the last 300 slots, confirmed or not. */
  readStatus: (signature: string) => Promise<Status | null>;
  mintOf: (token: Token) => Promise<Mint>;
};

export function connectParts(ground: Ground, { feePayerKey, accountsPerDay }: SolanaFeePayer): Parts {
  const nodes = connectSolana(ground.network, ground.log);
  const heads = createHeads(nodes);
  const readAccounts = createAccountReader(nodes);
  const mints = new Map<string, Mint>();
  return {
    ground,
    feePayer: signerFromSeed(hexToBytes(feePayerKey)),
    accountsPerDay,
    nodes,
    heads,
    blockhashes: createBlockhashes(nodes, heads),
    follower: createFollower(ground, createSource(nodes, heads)),
    readAccounts,
    readStatus: batched(
      STATUSES_PER_REQUEST,
      async (signatures: string[]) => (await nodes.ask("getSignatureStatuses", signatures)).value,
    ),
    mintOf: async (token) => {
      const known = mints.get(token.address);
      if (known) return known;
      const account = (await readAccounts([token.address])).get(token.address);
      const problem = mintProblem(token, account);
      if (!account || problem) throw new UnusableError(ground.network.id, problem ?? "");
      const mint = { mint: token.address, tokenProgram: account.program, decimals: token.decimals };
      mints.set(token.address, mint);
      return mint;
    },
  };
}

/** The node answers, but shows something that only the operator can put right. */
export class UnusableError extends ChainUnavailableError {
  constructor(network: string, problem: string) {
    super(network, "");
    this.message = `Payments on ${network} are stopped: ${problem}`;
  }
}
