import { Dice1, Dice2, Dice3, Dice4, Dice5, Dice6 } from "lucide-react";
import type { ReactNode } from "react";
import { useSession } from "@/components/api/use-session";
import { findContract } from "@/components/chain-requests/committee-frame";
import { RequestDialog } from "@/components/chain-requests/request-dialog";
import { shorten } from "@/components/ui/address";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import type { Contract } from "@/components/wallet/contract-call";
import type { RequestView } from "@/lib/features/requests/views";
import { useAnswer, type Answer } from "./read-answer";
import { VerifyForm } from "./verify-form";

const FACES = [Dice1, Dice2, Dice3, Dice4, Dice5, Dice6];

type RequestProps = { sender: Contract; request: RequestView };

function Roll({ roll }: { roll: NonNullable<Answer["roll"]> }): ReactNode {
  const { address } = useSession();
  const who = roll.player === address ? "You" : shorten(roll.player);
  const Face = FACES[roll.face - 1];
  if (!Face) return <span className="text-muted">{who} threw the die</span>;
  return (
    <span className="font-medium">
      <Face className="-my-1 mr-1.5 inline size-5 text-accent" />
      {who} rolled {roll.face}
    </span>
  );
}

export function AnswerCell({ sender, request }: RequestProps): ReactNode {
  const { data, error } = useAnswer(sender, request.requestId, request.answerTransaction);
  if (data?.roll) return <Roll roll={data.roll} />;
  if (data?.proof) return <span className="font-mono text-xs">{data.proof.randomness}</span>;
  return <span className="text-muted">{error?.message ?? (data ? "Not drawn yet" : "Reading…")}</span>;
}

type VerificationProps = {
  sender: Contract;
  publicKey: string;
  requestId: string;
  answerTransaction?: string | null;
};

export function Verification({ answerTransaction, ...props }: VerificationProps): ReactNode {
  const query = useAnswer(props.sender, props.requestId, answerTransaction);
  if (query.error && !query.data) return <Notice tone="danger">{query.error.message}</Notice>;
  return (
    <Loaded query={query}>
      {({ proof, roll }) => (
        <>
          {roll && (
            <p className="text-[13px]">
              <Roll roll={roll} /> <span className="text-muted">(the value modulo 6, plus 1)</span>
            </p>
          )}
          {proof ? (
            <VerifyForm key={proof.signature} {...props} proof={proof} />
          ) : (
            <Notice>The committee has not answered this request yet.</Notice>
          )}
        </>
      )}
    </Loaded>
  );
}

export function AnswerDialog({
  sender,
  request,
  publicKey,
  onClose,
}: RequestProps & { publicKey: string; onClose: () => void }): ReactNode {
  const { address } = useSession();
  const { requestId, requester, answerTransaction } = request;
  const rolled = useAnswer(sender, requestId, answerTransaction).data?.roll?.player === address;
  const claimFrom = rolled
    ? findContract(sender.network, "dice")
    : requester === address
      ? sender
      : undefined;
  return (
    <RequestDialog sender={sender} request={request} claimFrom={claimFrom} onClose={onClose}>
      <Verification
        sender={sender}
        publicKey={publicKey}
        requestId={requestId}
        answerTransaction={answerTransaction}
      />
    </RequestDialog>
  );
}
