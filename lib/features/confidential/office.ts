import type { Address } from "viem";
import type { Committee } from "@/lib/core/committee/committee";
import type { EvmNetwork } from "@/lib/core/core";

/** All that serves one token. */
export type Office = EvmNetwork & { committee: Committee; token: Address };
