import { g1ToHex } from "@/lib/protocol/bls/evm";
import { sign } from "@/lib/protocol/bls/signature";
import { type Batch, type Callback, callbackPoint } from "@/lib/protocol/confidential/batch";
import { computeCallback } from "@/lib/protocol/confidential/compute";
import { oncePer } from "../../async/memoize";
import { signAs } from "../identity";
import type { Answer, Member } from "../member/routes";
import { type BatchName, batchKey, batchNameSchema, type CallbackShare } from "./messages";
import { readBatch } from "./read-batch";
import { remembering } from "./remember";
import {
  findHold,
  gatherSecrets,
  type Hold,
  isFromMember,
  makeOwnShares,
  type OwnShares,
  sealShares,
  sharesRequestSchema,
} from "./secret-shares";

const refuse = (status: number, error: string, message: string): Answer => [status, { error, message }];

const NOT_SEEN = refuse(425, "too_early", "This member does not see that batch confirmed on chain.");
const NO_SHARE = refuse(503, "no_share", "This member holds no share of the confidential and callback keys.");

/** No balance or amount is kept: only this member's own shares, and results that are public. */
const memoryOf = oncePer(() => ({
  ownShares: remembering<OwnShares>(),
  callbacks: remembering<Callback>(),
}));

/** `POST /callback`, for anyone: it answers only what the callback will put on chain. */
export async function answerCallback(member: Member, body: unknown): Promise<Answer> {
  const name = batchNameSchema.safeParse(body).data;
  if (!name) return refuse(400, "invalid_request", "Expected {chainId, token, lastId, digest}.");
  const hold = findHold(member);
  const active = member.holders.find(({ plan }) => plan.purpose === "callback")?.active();
  if (!hold || !active?.share) return NO_SHARE;
  const batch = await readBatch(member.witnesses, name);
  if (!batch) return NOT_SEEN;

  const callback = await memoryOf(member).callbacks(batchKey(name), async () => {
    const secretOf = await gatherSecrets(hold, name, await ownSharesOf(member, hold, name, batch));
    return secretOf && computeCallback(batch, secretOf);
  });
  if (!callback) return refuse(503, "too_few_peers", "Too few of this member's peers gave it their shares.");
  const said: CallbackShare = {
    batch: batchKey(name),
    epoch: active.certificate.group.epoch,
    outcomes: callback.outcomes,
    balances: callback.balances,
    share: g1ToHex(sign(BigInt(`0x${active.share}`), callbackPoint(name, callback))),
  };
  return [200, signAs(member.key, "callback", JSON.stringify(said))];
}

/** `POST /secrets`, for fellow members only: shares of the secrets of a batch that is due, encrypted to the asker. */
export async function answerSecrets(member: Member, body: unknown): Promise<Answer> {
  const request = sharesRequestSchema.safeParse(body).data;
  const hold = findHold(member);
  if (!hold) return NO_SHARE;
  if (!request || !isFromMember(hold, request))
    return refuse(401, "unknown_peer", "Only a member that holds a share of the same key may ask.");
  const batch = await readBatch(member.witnesses, request.batch);
  if (!batch) return NOT_SEEN;
  return [200, { sealed: sealShares(hold, request, await ownSharesOf(member, hold, request.batch, batch)) }];
}

async function ownSharesOf(member: Member, hold: Hold, name: BatchName, batch: Batch): Promise<OwnShares> {
  const key = `${hold.group.epoch} ${batchKey(name)}`;
  return (await memoryOf(member).ownShares(key, async () => makeOwnShares(hold, batch))) ?? [];
}
