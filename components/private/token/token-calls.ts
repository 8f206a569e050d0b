import { encodeFunctionData, type Address } from "viem";
import { tokenAmount, type Asset } from "@/components/wallet/assets";
import { coins } from "@/components/wallet/coins";
import type { CallDraft } from "@/components/wallet/contract-call";
import { confidentialAbi as abi } from "@/lib/protocol/confidential/abi";
import { encryptAmount } from "@/lib/protocol/confidential/amount";
import type { ViewerKey } from "@/lib/protocol/confidential/viewer";
import type { TrackedDraft } from "../tracked-call";
import type { Confidential, Standing } from "./read-token";

/** A token, and the account that is about to call it. */
export type Caller = { asset: Confidential; standing: Standing };

/** What the deposit lacks of the callback's fee goes with the call. */
function withFee({ asset, standing }: Caller, draft: Omit<TrackedDraft, "contract">): TrackedDraft {
  const { deposit, fee } = standing;
  const value = deposit < fee ? fee - deposit : 0n;
  const source =
    value === 0n ? "from your deposit" : deposit === 0n ? "sent with this" : "partly sent with this";
  return {
    ...draft,
    contract: asset.contract,
    value,
    facts: { ...draft.facts, "Callback fee": `${coins(fee, asset.network)}, ${source}` },
  };
}

export function setKeyCall(caller: Caller, key: ViewerKey, replacing: boolean): TrackedDraft {
  return withFee(caller, {
    title: replacing ? "Change your view key" : "Set your view key",
    description: replacing
      ? "From the callback on, the old key and every link made from it stop showing your balance."
      : "Only its public half goes on chain. The committee then encrypts your balance to it.",
    confirmLabel: replacing ? "Change key" : "Set key",
    facts: { "View key": key.address },
    data: encodeFunctionData({ abi, functionName: "setViewerPublicKey", args: [key.publicKey] }),
  });
}

export function wrapCall(caller: Caller, { token }: Asset, units: bigint): TrackedDraft {
  return withFee(caller, {
    title: `Wrap ${tokenAmount(units, token)}`,
    description: "Everyone can see this amount. Until it is minted, you can take it back.",
    confirmLabel: "Wrap",
    facts: { "You pay": tokenAmount(units, token), "You receive": tokenAmount(units, caller.asset.token) },
    takes: { token, units: String(units) },
    data: encodeFunctionData({ abi, functionName: "depositFor", args: [caller.standing.address, units] }),
  });
}

export function sendCall(caller: Caller, to: Address, units: bigint): TrackedDraft {
  const { network, token, committeeKey } = caller.asset;
  const context = { chainId: network.chainId, token: token.address, sender: caller.standing.address };
  return withFee(caller, {
    title: `Send ${tokenAmount(units, token)}`,
    description:
      "The amount was encrypted in this browser, so your wallet cannot show it. Everyone can see who sends to whom.",
    confirmLabel: "Send",
    facts: { Amount: `${tokenAmount(units, token)}, encrypted`, Recipient: to },
    data: encodeFunctionData({
      abi,
      functionName: "encryptedTransfer",
      args: [to, encryptAmount(units, committeeKey, context)],
    }),
  });
}

export function unwrapCall(caller: Caller, { token }: Asset, to: Address, units: bigint): TrackedDraft {
  const spent = tokenAmount(units, caller.asset.token);
  return withFee(caller, {
    title: `Unwrap ${spent}`,
    description: "Everyone can see this amount, and who gets it.",
    confirmLabel: "Unwrap",
    facts: { "You pay": spent, "Recipient gets": tokenAmount(units, token), Recipient: to },
    data: encodeFunctionData({ abi, functionName: "withdrawTo", args: [to, units] }),
  });
}

export function releaseCall({ asset, standing }: Caller, { token }: Asset): CallDraft {
  const amount = tokenAmount(standing.unminted, token);
  return {
    title: `Release ${amount}`,
    description:
      "It returns to your wallet without the committee. A wrap that is still waiting is cancelled.",
    confirmLabel: "Release",
    done: `${amount} is back in your wallet.`,
    facts: { "You receive": amount },
    contract: asset.contract,
    data: encodeFunctionData({ abi, functionName: "releaseTo", args: [standing.address, standing.unminted] }),
  };
}

export function topUpCall({ asset, standing }: Caller, value: bigint): CallDraft {
  return {
    title: "Top up your fee deposit",
    description: "Only callbacks are paid from it. You can withdraw what is left.",
    confirmLabel: "Top up",
    done: "Your fee deposit is topped up.",
    contract: asset.contract,
    value,
    data: encodeFunctionData({ abi, functionName: "deposit", args: [standing.address] }),
  };
}

export function withdrawFeesCall({ asset, standing }: Caller, wei: bigint): CallDraft {
  return {
    title: "Withdraw from your fee deposit",
    description: "Requests that are waiting have already been paid for.",
    confirmLabel: "Withdraw",
    done: "The money is in your wallet.",
    facts: { "You receive": coins(wei, asset.network) },
    contract: asset.contract,
    data: encodeFunctionData({ abi, functionName: "withdraw", args: [wei, standing.address] }),
  };
}

export function expireCall({ contract }: Confidential, id: bigint): CallDraft {
  return {
    title: `Give up request ${id}?`,
    description: "It will never be carried out, and its callback fee returns to the deposit that paid it.",
    confirmLabel: "Give up",
    destructive: true,
    done: "The request has ended, and nothing moved.",
    contract,
    data: encodeFunctionData({ abi, functionName: "expire", args: [id] }),
  };
}
