import type { ReactNode } from "react";
import { isAddressEqual } from "viem";
import { shorten } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { ConnectWallet } from "@/components/wallet/connect-wallet";
import type { HeldKey } from "./keyring";
import type { Confidential } from "./read-token";
import { useSignForKey, type KeySearch } from "./use-sign-for-key";

type SignForKeyProps = {
  asset: Confidential;
  search: KeySearch;
  label: string;
  onFound: (key: HeldKey) => void;
};

/** The button that has the holder's wallet sign for a view key, and what the wallet is doing meanwhile. */
export function SignForKey({ asset, search, label, onFound }: SignForKeyProps): ReactNode {
  const { asking, problem, start, cancel } = useSignForKey(asset);
  if (asking !== null) {
    const stop = (
      <Button size="sm" onClick={cancel}>
        Cancel
      </Button>
    );
    return (
      <Notice actions={stop}>
        {asking > search.from && `Key ${asking - 1} was used before. `}
        Sign for key {asking} in your wallet. This sends nothing and costs nothing.
      </Notice>
    );
  }
  return (
    <>
      {problem && <Notice tone="danger">{problem}</Notice>}
      <ConnectWallet>
        {(account, chooseAnother) =>
          isAddressEqual(account, search.holder) ? (
            <Button variant="primary" className="self-start" onClick={() => start(search, onFound)}>
              {label}
            </Button>
          ) : (
            <Notice
              tone="warning"
              actions={
                <Button size="sm" onClick={chooseAnother}>
                  Change wallet
                </Button>
              }
            >
              Your wallet is on {shorten(account)}. Only {shorten(search.holder)} can sign for this view key.
            </Notice>
          )
        }
      </ConnectWallet>
    </>
  );
}
