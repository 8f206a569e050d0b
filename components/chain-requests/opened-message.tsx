import type { ReactNode } from "react";
import { bytesToHex } from "viem";
import { CodeLine } from "@/components/ui/code-line";
import type { Contract } from "@/components/wallet/contract-call";
import { useChainQuery } from "@/components/wallet/use-chain-query";
import type { RequestView } from "@/lib/features/requests/views";
import { decryptWithId } from "@/lib/sdk/timelock/requests";
import { describeCondition } from "./describe-condition";

type MessageProps = { sender: Contract; request: RequestView; whole?: boolean };

/** Contracts seal ABI-encoded values, which read better as hex. */
function asText(bytes: Uint8Array): string {
  const text = new TextDecoder().decode(bytes);
  return /(?![\t\n\r])[\p{Cc}\uFFFD]/u.test(text) ? bytesToHex(bytes) : text;
}

/** A request's message, opened in this browser with the key on chain, or why there is none. */
export function OpenedMessage(props: MessageProps): ReactNode {
  const { status, condition } = props.request;
  if (status === "delivered" || status === "callback_failed") return <Plaintext {...props} />;
  return (
    <span className="text-[13px] text-muted">
      {status === "unopenable" || !condition
        ? "It was not sealed to this committee and condition."
        : `Sealed until ${describeCondition(condition)}`}
    </span>
  );
}

function Plaintext({ sender, request: { requestId, answerTransaction }, whole }: MessageProps): ReactNode {
  const { data, error } = useChainQuery(
    sender,
    ["message", requestId, answerTransaction],
    async (client) => asText(await decryptWithId(client, sender.address, BigInt(requestId))),
    { refresh: "never" },
  );
  if (data === undefined)
    return <span className="text-[13px] text-muted">{error?.message ?? "Opening…"}</span>;
  return whole ? <CodeLine label="Message" text={data} /> : data;
}
