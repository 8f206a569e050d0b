import { runApart } from "./run-apart";
import type { Bench, Row } from "./scenario";

export function limitCheck({ databaseUrl }: Bench): Promise<Row[]> {
  return runApart("limit-check-child", databaseUrl);
}
