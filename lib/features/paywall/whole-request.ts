import type { Core } from "@/lib/core/core";
import { toStream, withSpooledBody } from "@/lib/core/http/spool-body";
import { verifyAndBind } from "@/lib/features/facilitator/bind-payment";
import { findPayment, type Purchase } from "@/lib/features/facilitator/find-payment";
import type { Call } from "./call-origin";
import type { Served } from "./sale";

/** Reads the body to its end, and then serves the call with `parts`, which are equal for equal requests. */
export async function withWholeRequest(
  call: Call,
  serve: (whole: Call & { parts: string[] }) => Promise<Served>,
): Promise<Served> {
  const { request, path } = call;
  let served: Served | undefined;
  const reply = await withSpooledBody(request, async (body) => {
    const parts = [request.method, path.text, request.search, body.sha256];
    served = await serve({ ...call, parts, request: { ...request, body: toStream(body.read()) } });
    return served.reply;
  });
  return { ...served, reply };
}

/** Throws unless the payment is good, or was when it was first seen. Nothing is stored for a stranger before this. */
export async function requireGenuine(core: Core, purchase: Purchase): Promise<void> {
  const known = await findPayment(core, purchase);
  if (known?.fingerprint !== purchase.authorization.fingerprint) await verifyAndBind(core, purchase);
}
