import type { ReactNode } from "react";
import { Columns } from "../columns";
import { CrowdCard } from "./crowd";
import type { Pool } from "./pool";
import { DevelopmentNotice, PoolTrust } from "./pool-trust";
import { SecretsCard } from "./secrets-card";

export function PoolColumns({ pool, children }: { pool: Pool; children: ReactNode }): ReactNode {
  const aside = (
    <>
      <CrowdCard pool={pool} />
      <SecretsCard />
      <PoolTrust />
    </>
  );
  return (
    <>
      <DevelopmentNotice pool={pool} />
      <Columns aside={aside}>{children}</Columns>
    </>
  );
}
