import type { TokenConfig } from "../../config/config";
import type { Terms } from "../rail";

export type EvmTerms = Terms & { token: TokenConfig };
