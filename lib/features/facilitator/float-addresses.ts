import { oncePer } from "@/lib/core/async/memoize";
import type { Core } from "@/lib/core/core";
import type { Rail } from "@/lib/core/rails/rail";

/** Where the bridge's float takes payments on each network. The bridge fills it in before anything is served. */
export const floatAddresses = oncePer<Core, Map<Rail, string>>(() => new Map());

/** Starts the name of a counter that holds against what the float has of one token. */
export const FLOAT_COUNTER = "float ";
