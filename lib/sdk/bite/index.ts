export type { CommitteeInfo } from "@/lib/protocol/bite/answers";
export { BITE_ADDRESS } from "@/lib/protocol/bite/envelope";
export { BITE } from "./client";
export {
  type Committees,
  type EncryptedTransaction,
  encryptMessage,
  encryptTransaction,
  type Transaction,
} from "./encrypt";
export { BiteError, type BiteErrorCode } from "./errors";
export { type Endpoint, getCommitteesInfo, getDecryptedTransactionData } from "./node";
