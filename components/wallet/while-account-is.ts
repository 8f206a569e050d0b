import type { Address } from "viem";
import type { Config } from "wagmi";
import { watchConnection } from "wagmi/actions";
import { shorten } from "@/components/ui/address";

export function accountChanged(now: string | undefined): Error {
  const change = now ? `switched to ${shorten(now)}` : "disconnected";
  return new Error(`Your wallet ${change} before you signed. Try again to continue.`);
}

/** Some wallets never answer a prompt that was open when the account changed, so the wait ends here. */
export function whileAccountIs<Result>(
  config: Config,
  address: Address,
  prompt: Promise<Result>,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    const stopWatching = watchConnection(config, {
      onChange({ address: now }) {
        if (now === address) return;
        stopWatching();
        reject(accountChanged(now));
      },
    });
    void prompt.then(resolve, reject).finally(stopWatching);
  });
}
