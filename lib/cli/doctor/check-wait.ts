import type { Config } from "@/lib/core/config/config";
import { caution, type Finding } from "./finding";

/** The block under way, the payment's own, and one in which it is passed over. */
const BLOCKS_TO_BE_MINED = 3;

/** A wait that is shorter than a settlement answers 503 to payments that then go through. */
export function checkWait({ networks, settleWaitMs }: Config): Finding {
  const doubts = networks.map(({ name, blockTimeMs, confirmations }) => {
    const neededMs = (BLOCKS_TO_BE_MINED + confirmations) * blockTimeMs;
    return (
      neededMs > settleWaitMs &&
      `A payment on ${name} can take ${neededMs / 1000} s. Raise METERLOCK_SETTLE_WAIT.`
    );
  });
  return caution("Settle wait", doubts, `${settleWaitMs / 1000} s`);
}
