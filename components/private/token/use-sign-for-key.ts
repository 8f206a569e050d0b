import { useMutation } from "@tanstack/react-query";
import { useRef, useState } from "react";
import { isAddressEqual, zeroHash, type Address } from "viem";
import { readContract } from "viem/actions";
import { useConfig, type Config } from "wagmi";
import { signMessage } from "wagmi/actions";
import { describeWalletError } from "@/components/wallet/wallet-error";
import { whileAccountIs } from "@/components/wallet/while-account-is";
import { confidentialAbi as abi } from "@/lib/protocol/confidential/abi";
import { viewerKeyFromSignature, viewerKeyMessage } from "@/lib/protocol/confidential/viewer";
import { holdKey, type HeldKey } from "./keyring";
import type { Confidential } from "./read-token";

/** Without `orViewer`, only a key that the token has never seen will do. */
export type KeySearch = { holder: Address; from: number; orViewer?: Address };

export type KeySigning = {
  /** The number of the key that the wallet is being asked for. */
  asking: number | null;
  problem: string | null;
  start: (search: KeySearch, onFound: (key: HeldKey) => void) => void;
  cancel: () => void;
};

async function signForKey(
  config: Config,
  { network, token }: Confidential,
  holder: Address,
  generation: number,
): Promise<HeldKey> {
  const message = viewerKeyMessage({ chainId: network.chainId, token: token.address, holder }, generation);
  const signature = await whileAccountIs(config, holder, signMessage(config, { account: holder, message }));
  return { ...viewerKeyFromSignature(signature), generation };
}

async function wasUsed(config: Config, { network, token }: Confidential, key: HeldKey): Promise<boolean> {
  const [x] = await readContract(config.getClient({ chainId: network.chainId }), {
    address: token.address,
    abi,
    functionName: "publicKeys",
    args: [key.address],
  });
  return x !== zeroHash;
}

/** Signs for one key after another, passing over retired ones: an auditor who was cut off still has theirs. */
export function useSignForKey(asset: Confidential): KeySigning {
  const config = useConfig();
  const [generation, setGeneration] = useState(1);
  const wanted = useRef<KeySearch>(null);
  const signing = useMutation({
    async mutationFn(search: KeySearch): Promise<HeldKey> {
      for (let next = search.from; wanted.current === search; next++) {
        setGeneration(next);
        const key = await signForKey(config, asset, search.holder, next);
        if (search.orViewer && isAddressEqual(key.address, search.orViewer)) return key;
        if (!(await wasUsed(config, asset, key))) return key;
      }
      throw new Error("The search for a view key was cancelled.");
    },
  });
  return {
    asking: signing.isPending ? generation : null,
    problem: signing.error && describeWalletError(signing.error),
    start(search, onFound) {
      wanted.current = search;
      // Given here, it is dropped on a cancel or with the page, so a late signature does nothing.
      signing.mutate(search, {
        onSuccess(key) {
          holdKey(key);
          onFound(key);
        },
      });
    },
    cancel() {
      wanted.current = null;
      signing.reset();
    },
  };
}
