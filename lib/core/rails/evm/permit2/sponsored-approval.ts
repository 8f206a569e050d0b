import { hashTypedData } from "viem";
import { z } from "zod";
import { eip2612Abi, permitTypes } from "@/lib/protocol/eip2612";
import { PERMIT2 } from "@/lib/protocol/swaps/permit2";
import { SPONSORED_APPROVAL } from "@/lib/protocol/x402/permit2";
import { PaymentRefusedError, parseOrRefuse } from "@/lib/protocol/x402/refusal";
import { uint256 } from "@/lib/protocol/x402/requirements";
import type { Chain } from "../../../chain/chain";
import { readContracts } from "../../../chain/read-contracts";
import { type Ecdsa, isSignedBy, parseEcdsa } from "../ecdsa";
import { permitDomain } from "../permit";
import { signature } from "../read-payment";
import type { SignedPermit2 } from "./read-permit2";

export type Approval = Ecdsa & { value: bigint; nonce: bigint; deadline: bigint };

const infoSchema = z.object({ signature, nonce: uint256, deadline: uint256 });

/** The permit that came with a payment whose payer has not approved Permit2. Throws unless it would work now. */
export async function requireApproval(
  chain: Chain,
  { authorization, token }: SignedPermit2,
  extensions: Record<string, unknown> | undefined,
): Promise<Approval> {
  const { from: owner, amount: value } = authorization;
  const refuse = (cause: string): PaymentRefusedError =>
    new PaymentRefusedError(
      "permit2_allowance_required",
      `${owner} has not approved Permit2 (${PERMIT2}) for ${value} base units of ${token.symbol}${cause}.`,
    );
  const info = (extensions?.[SPONSORED_APPROVAL] as { info?: { signature?: unknown } } | undefined)?.info;
  if (!token.signatures.includes("eip2612")) throw refuse("");
  if (!info?.signature) throw refuse(`, and sent no permit in ${SPONSORED_APPROVAL}`);

  const { nonce, deadline, ...signed } = parseOrRefuse(
    infoSchema,
    info,
    "invalid_payload",
    SPONSORED_APPROVAL,
  );
  const message = { owner, spender: PERMIT2, value, nonce, deadline } as const;
  const digest = hashTypedData({
    domain: permitDomain(chain.network, token),
    types: permitTypes,
    primaryType: "Permit",
    message,
  });
  const ecdsa = parseEcdsa(signed.signature);
  if (!ecdsa || !isSignedBy(owner, Buffer.from(digest.slice(2), "hex"), ecdsa)) {
    throw refuse(", and its permit is not its signature for Permit2 and exactly that amount");
  }
  // Clients work the two deadlines out a moment apart.
  if (deadline + 2n < authorization.deadline)
    throw refuse(", and its permit expires before the payment does");
  const [next] = await readContracts(chain, [
    { address: token.address, abi: eip2612Abi, functionName: "nonces", args: [owner] },
  ]);
  if (next !== nonce) throw refuse(`, and its permit's nonce is ${nonce} where the next is ${next}`);
  return { ...ecdsa, value, nonce, deadline };
}
