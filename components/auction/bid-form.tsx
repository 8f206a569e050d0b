import type { ReactNode } from "react";
import { encodeFunctionData, type Address } from "viem";
import { useConfig, type Config } from "wagmi";
import { readContract } from "wagmi/actions";
import { useSession } from "@/components/api/use-session";
import { quoteRequest } from "@/components/chain-requests/quote-request";
import { Form } from "@/components/ui/form";
import { TextField } from "@/components/ui/text-field";
import { useForm, type FieldErrors } from "@/components/ui/use-form";
import { coins, coinsError, coinSymbol, parseCoins, zeroError } from "@/components/wallet/coins";
import type { CallDraft } from "@/components/wallet/contract-call";
import { useReview } from "@/components/wallet/contract-calls";
import { ciphertextToStruct } from "@/lib/protocol/timelock/abi";
import { encrypt } from "@/lib/protocol/timelock/ibe";
import { encodeValues } from "@/lib/protocol/timelock/solidity-values";
import { getLock } from "@/lib/sdk/timelock/instance";
import { auctionAbi as abi } from "./auction-abi";
import type { Auction, AuctionHouse } from "./read-auctions";

type BidFormProps = { house: AuctionHouse; auction: Auction };
type Values = { amount: string; deposit: string };

/** The contract cannot read a sealed bid, so it would take one that breaks these rules and void it later. */
function checkBid({ house, auction: { reserve } }: BidFormProps, values: Values): FieldErrors {
  const amount = coinsError(values.amount, (wei) =>
    wei < reserve ? `The reserve is ${coins(reserve, house.network)}` : zeroError(wei),
  );
  const deposit = coinsError(values.deposit, (wei) =>
    !amount && wei <= parseCoins(values.amount)
      ? "Deposit more than you bid, or the deposit gives the bid away"
      : undefined,
  );
  return { amount, deposit };
}

async function draftBid(
  config: Config,
  { house, auction }: BidFormProps,
  bidder: Address,
  values: Values,
): Promise<CallDraft> {
  const { sender, ...contract } = house;
  const { network, address } = contract;
  const [amount, deposit] = [parseCoins(values.amount), parseCoins(values.deposit)];
  const lock = await getLock({ url: window.location.origin, network: network.id }, auction.endBlock);
  const sealedBid = ciphertextToStruct(encrypt(lock, encodeValues("uint256, address", [amount, bidder])));
  const callbackGas = await readContract(config, {
    chainId: network.chainId,
    address,
    abi,
    functionName: "CALLBACK_GAS",
  });
  const fee = await quoteRequest(config, sender, callbackGas);
  return {
    title: `Bid in auction ${auction.id}`,
    description: "A bid cannot be taken back. The deposit is locked until the auction is settled.",
    confirmLabel: "Place bid",
    done: `Your bid is sealed until block ${auction.endBlock}.`,
    facts: {
      "Sealed bid": coins(amount, network),
      "Public deposit": coins(deposit, network),
      Fee: `Up to ${coins(fee, network)}. The rest comes back with the deposit.`,
    },
    contract,
    value: deposit + fee,
    data: encodeFunctionData({ abi, functionName: "bid", args: [auction.id, sealedBid] }),
  };
}

export function BidForm(props: BidFormProps): ReactNode {
  const config = useConfig();
  const { address } = useSession();
  const symbol = coinSymbol(props.house.network);
  const form = useForm({
    initial: { amount: "", deposit: "" },
    check: (values) => checkBid(props, values),
    send: (values) => draftBid(config, props, address, values),
    onSuccess: useReview(),
  });
  return (
    <Form form={form} submitLabel="Review bid">
      <div className="grid grid-cols-1 gap-4 sm:grid-cols-2">
        <TextField
          label={`Bid in ${symbol}`}
          code
          hint="Encrypted in this browser."
          {...form.field("amount")}
        />
        <TextField
          label={`Deposit in ${symbol}`}
          code
          hint="Public. The more it exceeds the bid, the better it hides it."
          {...form.field("deposit")}
        />
      </div>
    </Form>
  );
}
