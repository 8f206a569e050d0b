import type { Hex } from "viem";
import { TooEarlyError } from "./collect-shares";
import type { Committee } from "./committee";
import { CommitteeUnavailableError } from "./find-group";
import type { SignRequest } from "./sign-request";

/** For background work, which simply asks again: nothing while the committee has not seen it, or is short of members. */
export function trySign(committee: Committee, request: SignRequest): Promise<Hex | undefined> {
  return committee.sign(request).catch((error: unknown) => {
    if (error instanceof TooEarlyError || error instanceof CommitteeUnavailableError) return undefined;
    throw error;
  });
}
