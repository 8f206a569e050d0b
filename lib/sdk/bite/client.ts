import type { Hex } from "viem";
import type { CommitteeInfo } from "@/lib/protocol/bite/answers";
import type { Call } from "@/lib/protocol/bite/envelope";
import { type EncryptedTransaction, encryptMessage, encryptTransaction, type Transaction } from "./encrypt";
import { type Endpoint, getCommitteesInfo, getDecryptedTransactionData } from "./node";

/** The four functions, bound to one node, under the names that `@skalenetwork/bite` gives them. */
export class BITE {
  readonly #endpoint: Endpoint;

  constructor(endpoint: Endpoint) {
    this.#endpoint = endpoint;
  }

  static encryptTransactionWithCommitteeInfo<Given extends Transaction>(
    transaction: Given,
    committees: readonly CommitteeInfo[],
  ): Promise<EncryptedTransaction<Given>> {
    return encryptTransaction(transaction, committees);
  }

  encryptTransaction<Given extends Transaction>(transaction: Given): Promise<EncryptedTransaction<Given>> {
    return encryptTransaction(transaction, this.#endpoint);
  }

  encryptMessage(message: string): Promise<Hex> {
    return encryptMessage(message, this.#endpoint);
  }

  getCommitteesInfo(): Promise<CommitteeInfo[]> {
    return getCommitteesInfo(this.#endpoint);
  }

  getDecryptedTransactionData(hash: string): Promise<Call> {
    return getDecryptedTransactionData(this.#endpoint, hash);
  }
}
