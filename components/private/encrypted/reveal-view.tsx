import type { ReactNode } from "react";
import { decodeFunctionData, erc20Abi, getAddress, size } from "viem";
import { Address } from "@/components/ui/address";
import { CodeBlock } from "@/components/ui/code-line";
import { Facts } from "@/components/ui/facts";
import { Timeline, type Step } from "@/components/ui/timeline";
import { findAsset, tokenAmount } from "@/components/wallet/assets";
import type { NetworkView } from "@/lib/features/instance/views";
import type { Call } from "@/lib/protocol/bite/envelope";
import type { Encrypted, Ending } from "./read-sighting";

const ORDERED = "Given its place in a block";
const REVEALED = "Decrypted by the committee";
const RUN = "Carried out";

function stepsOf(ending: Ending | null): Step[] {
  const sent: Step = { title: "Sent encrypted", state: "done" };
  if (!ending) {
    return [
      sent,
      { title: ORDERED, state: "active" },
      { title: REVEALED, state: "waiting" },
      { title: RUN, state: "waiting" },
    ];
  }
  const { block, position, succeeded, revealed } = ending;
  const ordered: Step = { title: ORDERED, state: "done", detail: `Block ${block}, position ${position}` };
  if (typeof revealed === "string")
    return [sent, ordered, { title: REVEALED, state: "failed", detail: `${revealed} It cost only its gas.` }];
  const run: Step = succeeded
    ? { title: RUN, state: "done" }
    : { title: RUN, state: "failed", detail: "The call reverted, and cost only its gas." };
  return [sent, ordered, { title: REVEALED, state: "done" }, run];
}

/** Nothing, unless it is a transfer of a token that the instance lists. */
function transferFacts(network: NetworkView, { to, data }: Call): Record<string, ReactNode> {
  const asset = findAsset([network], network.id, to);
  try {
    const call = decodeFunctionData({ abi: erc20Abi, data });
    if (!asset || call.functionName !== "transfer") return {};
    const [recipient, units] = call.args;
    return {
      Recipient: <Address value={recipient} what="recipient" />,
      Amount: tokenAmount(units, asset.token),
    };
  } catch {
    return {};
  }
}

export function RevealView({
  network,
  transaction,
}: {
  network: NetworkView;
  transaction: Encrypted;
}): ReactNode {
  const { from, to, data, ending } = transaction;
  const sender = <Address value={getAddress(from)} what="sender" />;
  const revealed = ending?.revealed;
  return (
    <>
      <div aria-live="polite">
        <Timeline label="Steps of the transaction" steps={stepsOf(ending)} />
      </div>
      <div className="grid grid-cols-1 gap-5 border-t pt-4 md:grid-cols-2">
        <Side title="Before it was ordered">
          <Facts
            facts={{
              From: sender,
              Contract: <Address value={getAddress(to)} what="BITE’s address" />,
              Recipient: "Hidden",
              Amount: "Hidden",
            }}
          />
          <Data label={`The ciphertext, ${size(data)} bytes`} text={data} />
        </Side>
        <Side title="After">
          {typeof revealed === "object" ? (
            <>
              <Facts
                facts={{
                  From: sender,
                  Contract: <Address value={getAddress(revealed.to)} what="the contract’s address" />,
                  ...transferFacts(network, revealed),
                }}
              />
              <Data label="The decrypted data" text={revealed.data} />
            </>
          ) : (
            <p className="text-[13px] text-muted">{ending ? "Nothing was revealed." : "Not revealed yet."}</p>
          )}
        </Side>
      </div>
    </>
  );
}

function Data({ label, text }: { label: string; text: string }): ReactNode {
  return (
    <div>
      <p className="mb-1.5 text-xs font-medium text-muted">{label}</p>
      <CodeBlock label={label} text={text} />
    </div>
  );
}

function Side({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <div role="group" aria-label={title} className="flex min-w-0 flex-col gap-3">
      <h3 className="font-medium">{title}</h3>
      {children}
    </div>
  );
}
