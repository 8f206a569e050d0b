import { sql } from "drizzle-orm";
import { zeroAddress } from "viem";
import { readContracts } from "@/lib/core/chain/read-contracts";
import type { Core } from "@/lib/core/core";
import { payoutRouterAbi as abi } from "@/lib/protocol/shielded/abi";
import type { PoolView } from "@/lib/protocol/shielded/api";
import { readCircuit } from "./circuit-files";
import type { Pool } from "./pools";
import { requireCurrent, type Standing } from "./standing";

type Crowd = { approved: number; crowd: number };

const crowds = new WeakMap<Pool, { version: string; counted: Promise<Crowd> }>();

export async function describePool(core: Core, pool: Pool): Promise<PoolView> {
  const standing = await requireCurrent(core, pool);
  const [fee, circuit, { approved, crowd }] = await Promise.all([
    readFee(pool),
    readCircuit(core),
    countCrowd(core, pool, standing),
  ]);
  const { address, symbol, decimals, domain } = pool.token;
  const { notes, deposits, exits } = standing;
  return {
    network: pool.chain.network.id,
    networkName: pool.chain.network.name,
    chainId: pool.chainId,
    pool: pool.pool,
    token: { address, symbol, decimals, name: domain.name, version: domain.version },
    block: standing.block,
    stateRoot: String(standing.stateRoot),
    associationRoot: String(standing.associationRoot),
    counts: { notes, deposits, spends: notes - deposits, exits, approved },
    crowd,
    policy: standing.policy,
    ...fee,
    minimum: String(pool.minimum),
    development: circuit.development,
    circuit: circuit.urls,
  };
}

export async function readFee({
  chain,
  router,
}: Pool): Promise<Pick<PoolView, "router" | "feeBps" | "feeRecipient">> {
  if (!router) return { router: null, feeBps: 0, feeRecipient: zeroAddress };
  const [feeBps, feeRecipient] = await readContracts(chain, [
    { address: router, abi, functionName: "feeBps" },
    { address: router, abi, functionName: "feeRecipient" },
  ]);
  return { router, feeBps: Number(feeBps), feeRecipient };
}

/** Counted once for each state of the pool. */
function countCrowd({ db }: Core, pool: Pool, { version, associationSize }: Standing): Promise<Crowd> {
  const known = crowds.get(pool);
  if (known?.version === version) return known.counted;
  const counted = db
    .execute<Crowd>(
      sql`
    select count(*)::int as approved, (count(*) filter (where e.label is null))::int as crowd
    from shielded_deposits d left join shielded_exits e using (pool, label)
    where pool = ${pool.id} and d.index < ${associationSize} and not d.excluded`,
    )
    .then(({ rows }) => rows[0] as Crowd);
  crowds.set(pool, { version, counted });
  counted.catch(() => crowds.delete(pool));
  return counted;
}
