import type { ReactNode } from "react";
import { futureHeightError } from "@/components/chain-requests/typed-height";
import { Dialog } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import { coinsError, coinSymbol, parseCoins } from "@/components/wallet/coins";
import type { Contract } from "@/components/wallet/contract-call";
import { useReview } from "@/components/wallet/contract-calls";
import type { CommitteeKeyView } from "@/lib/features/requests/views";
import { createCall } from "./auction-calls";
import { timeToBlock } from "./auction-phase";

type CreateAuctionProps = { house: Contract; committee: CommitteeKeyView; onClose: () => void };

const MAX_ITEM_LENGTH = 120;
const SUGGESTED_LENGTH_MS = 180_000;

function itemError(item: string): string | undefined {
  if (item.trim() === "") return "Say what is for sale";
  return item.length > MAX_ITEM_LENGTH ? `Use at most ${MAX_ITEM_LENGTH} characters` : undefined;
}

export function CreateAuctionDialog({ house, committee, onClose }: CreateAuctionProps): ReactNode {
  const review = useReview();
  const { height, blockTimeMs } = committee;
  const form = useForm({
    initial: { item: "", reserve: "0", end: String(height + Math.ceil(SUGGESTED_LENGTH_MS / blockTimeMs)) },
    check: ({ item, reserve, end }) => ({
      item: itemError(item),
      reserve: coinsError(reserve),
      end: futureHeightError(end, height),
    }),
    send: async ({ item, reserve, end }) => createCall(house, item.trim(), BigInt(end), parseCoins(reserve)),
    onSuccess(draft) {
      onClose();
      review(draft);
    },
  });
  const { end } = form.values;
  const hint =
    futureHeightError(end, height) ?? `Bids open ${timeToBlock(BigInt(end) - BigInt(height), blockTimeMs)}.`;
  return (
    <Dialog title="New auction" description="The highest bid wins, and pays what it bid." onClose={onClose}>
      <Form form={form} submitLabel="Review">
        <TextField label="Item" {...form.field("item")} />
        <TextField
          label={`Reserve in ${coinSymbol(house.network)}`}
          code
          hint="The lowest bid that counts."
          {...form.field("reserve")}
        />
        <TextField label="End block" code hint={hint} {...form.field("end")} />
      </Form>
    </Dialog>
  );
}
