import { createContext, use, useState, type ReactNode } from "react";
import { useSession } from "@/components/api/use-session";
import { savedCall, toCall, type CallDraft } from "./contract-call";
import { ContractCallDialog } from "./contract-call-dialog";

type Review = (draft: CallDraft) => void;

const ReviewContext = createContext<Review | null>(null);

/** Lets its children send contract calls from the signed-in account, and reopens one that a reload cut short. */
export function ContractCalls({ children }: { children: ReactNode }): ReactNode {
  const { address } = useSession();
  const [call, setCall] = useState(savedCall.read);

  function review(draft: CallDraft): void {
    setCall(toCall(draft, address));
  }

  function close(): void {
    savedCall.clear();
    setCall(null);
  }

  return (
    <ReviewContext value={review}>
      {children}
      {call && <ContractCallDialog key={call.data} call={call} onClose={close} />}
    </ReviewContext>
  );
}

/** Gives the function that opens a call for review. Nothing is sent until the user confirms it. */
export function useReview(): Review {
  const review = use(ReviewContext);
  if (!review) throw new Error("useReview needs a <ContractCalls> above it");
  return review;
}
