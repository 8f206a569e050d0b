import type { Config } from "drizzle-kit";

/** `npm run migration -- --name <change>` writes the next numbered migration from the tables. */
export default {
  dialect: "postgresql",
  schema: ["lib/core/*/tables.ts", "lib/features/*/tables.ts"],
  out: "lib/core/db/migrations",
} satisfies Config;
