import type { Account, Address, Chain, Client, Hex, Transport } from "viem";
import type { Proof } from "@/lib/protocol/shielded/context";
import type { SpendInput } from "@/lib/protocol/shielded/witness";

export type Wallet = Client<Transport, Chain, Account>;

/** The circuit's witness generator and proving key, as URLs or bytes. */
export type CircuitFiles = { wasm: string | Uint8Array; zkey: string | Uint8Array };

/** `fraction` is of that stage, from 0 to 1. */
export type ProofProgress = { stage: "download" | "witness" | "prove"; fraction: number };

export type Prover = (
  input: SpendInput,
  circuit: CircuitFiles,
  onProgress?: (progress: ProofProgress) => void,
) => Promise<Proof>;

/** `funding` follows `signing` for a wallet, and `approving` is the wait for the association. */
export type Stage = "reading" | "signing" | "funding" | "approving" | "proving" | "relaying" | "forwarding";

export type GatewayOptions = {
  /** The gateway's origin. It is never taken from a link, which a stranger may have made. */
  url: string;
  /** A node of the pool's chain. With one, the gateway's word that a note exists, or that a step went through, is checked. */
  chain?: Client;
  /** While it is `proving`, also the prover's own progress. */
  onProgress?: (stage: Stage, proof?: ProofProgress) => void;
  signal?: AbortSignal;
};

export type ProvingOptions = GatewayOptions & {
  /** The package `meterlock-prover` by default. */
  prover?: Prover;
  /** The gateway's files by default. */
  circuit?: CircuitFiles;
};

/** A CAIP-2 id or an x402 name. Give `pool` too, and a gateway that names another is refused. */
export type NetworkChoice = { network: string; pool?: Address };

/** Decimal dollars, or base units of the pool's token. */
export type Amount =
  { amountUsd: string | number; amount?: undefined } | { amount: bigint; amountUsd?: undefined };

export type SpendingKey = { apiKey: string } | { agentKey: string; agentId: string };

/** With a session's `token`, a wallet's link is listed in that account. */
export type Funder = SpendingKey | { wallet: Wallet; token?: string };

/** `token` is a session's. */
export type Issuer = SpendingKey | { serviceKey: string } | { token: string };

export type NoteStatus =
  /** No deposit or payment has arrived. */
  | "unfunded"
  /** The operator has not yet decided on it. It can be taken back. */
  | "pending"
  /** The association leaves it out. Until that changes it can only be taken back. */
  | "excluded"
  | "spendable"
  | "spent"
  | "taken_back";

/** What a secret holds, worked out from the pool's public feed. Amounts are base units. */
export type Holding = {
  status: NoteStatus;
  /** CAIP-2. */
  network: string;
  decimals: number;
  deposited: bigint;
  remaining: bigint;
  /** Whom taking it back pays. */
  returnsTo: Address | null;
  /** How many deposits a spend could have come from, by the gateway's count: those approved and not taken back. */
  crowd: number;
};

/** `id` and `transaction` are null if the wallet had funded the link in an earlier try. */
export type FundedLink = {
  link: string;
  amount: bigint;
  depositor: Address;
  id: string | null;
  transaction: Hex | null;
};

export type Claim = { transaction: Hex; amount: bigint; remaining: bigint };

export type Exit = { transaction: Hex; to: Address; amount: bigint };

/** An address whose key comes from a request's secret. It has no gas. */
export type DerivedAccount = { address: Address; privateKey: Hex };

export type RequestExit = {
  amount: bigint;
  /** The address that the pool paid. */
  refuge: DerivedAccount;
  /** Each is null if an earlier try had done that step, and the hop also if there is no `to`. */
  transaction: Hex | null;
  hopTransaction: Hex | null;
};

export type IssuedRequest = {
  quoteId: Hex;
  /** For the buyer. */
  quote: string;
  /** For the seller alone: nothing else can redeem the payment. */
  secret: string;
  amount: bigint;
  expiresAt: Date;
};

export type RequestState = {
  quoteId: Hex;
  status: "open" | "paid" | "expired";
  network: string;
  decimals: number;
  amount: bigint;
  expiresAt: Date;
};

export type Payment = {
  quoteId: Hex;
  /** Null if an earlier try had paid already. */
  transaction: Hex | null;
  /** The link that paid, which holds the change. */
  link: string;
  change: bigint;
};

export type Redemption = {
  /** What arrived, after the fee. */
  amount: bigint;
  fee: bigint;
  /** The address that the router paid. */
  stealth: DerivedAccount;
  /** Each is null if an earlier try had done that step, and the hop also if there is no `to`. */
  transaction: Hex | null;
  hopTransaction: Hex | null;
};
