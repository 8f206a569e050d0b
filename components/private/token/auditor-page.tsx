"use client";

import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { useFragment } from "@/components/ui/use-fragment";
import { FragmentPage, Unusable } from "../fragment-page";
import { tokenContract } from "./read-token";
import { SharedBalance } from "./shared-balance";
import { readViewLink } from "./view-link";

export function AuditorPage(): ReactNode {
  return (
    <FragmentPage title="A shared balance" wide>
      <Linked />
    </FragmentPage>
  );
}

function Linked(): ReactNode {
  const { networks } = useInstance();
  const fragment = useFragment();
  const view = readViewLink(fragment);
  if (!view) {
    return (
      <Unusable title="This link is damaged or cut off">
        Copy all of it, with what follows the #, or ask the holder for it again.
      </Unusable>
    );
  }
  const network = networks.find(({ id }) => id === view.network);
  const contract = network && tokenContract(network);
  // Any contract could answer with any balance, so only the instance's own is read.
  if (contract?.address.toLowerCase() !== view.token.toLowerCase()) {
    return (
      <Unusable title="This instance does not have that token">
        Open the link on the instance that made it.
      </Unusable>
    );
  }
  return <SharedBalance key={fragment} contract={contract} view={view} />;
}
