import { decodeHeader, encodeHeader, MAX_PAYMENT_HEADER_BYTES, PAYMENT_HEADER } from "../x402/headers";
import { type Payment, parsePayment, type Receipt } from "../x402/payment";
import { PaymentRefusedError } from "../x402/refusal";
import { SIGN_IN } from "../x402/sign-in";
import { challengeFor, checkSignIn, type SignIn } from "./check-sign-in";
import type { GateRequest, Grant, MaybePromise, PaymentRequired, Plugin, PluginContext } from "./plugin";

/** One request's payment, with what the gate lends whoever takes it. */
export type Presented<Answer> = {
  payment: Payment;
  /** The header's JSON as it came, for a facilitator. */
  raw: unknown;
  /** Call once the payer is verified. If it gives an answer, the payment must not be taken. */
  serveUncharged: (payer: string) => Promise<Answer | undefined>;
  /** Call once the payment is settled. Gives the receipt header's value. `paidAt` is for a route on several networks. */
  issueReceipt: (receipt: Receipt, paidAt?: Pick<PluginContext, "network" | "payTo">) => Promise<string>;
};

/** What differs between the hosted paywall and middleware in a seller's own server. */
export type Gate<Answer> = {
  terms: Omit<PluginContext, "signedInWallet">;
  plugins: Plugin[];
  signIn: SignIn;
  offer: () => MaybePromise<Omit<PaymentRequired, "x402Version" | "error">>;
  askForPayment: (offer: PaymentRequired, refusal?: PaymentRefusedError) => MaybePromise<Answer>;
  /** Runs the handler with nothing to charge, and adds the grant's headers to its answer. */
  serve: (grant: Grant) => Promise<{ answer: Answer; status: number }>;
  /** Verifies, runs the handler and settles. Throws `PaymentRefusedError` only if nothing was or will be charged. */
  sell: (presented: Presented<Answer>) => Promise<Answer>;
  onPluginError: (error: unknown, plugin: string) => void;
};

export class PaymentHeaderTooLargeError extends Error {
  override readonly name = "PaymentHeaderTooLargeError";
  override readonly message = `The payment header is larger than the limit of ${MAX_PAYMENT_HEADER_BYTES / 1024} KiB.`;
}

/** Decides whether a request is served free, sold or asked to pay. A payment that cannot be read is thrown to the caller. */
export async function passGate<Answer>(request: GateRequest, gate: Gate<Answer>): Promise<Answer> {
  const hooks = bindHooks(request, gate);
  // The payment's own `x402Version` decides the version, whichever header it is in.
  const header = request.header(PAYMENT_HEADER[2]) || request.header(PAYMENT_HEADER[1]);
  if (!header) {
    const answer = await hooks.serveIfGranted((plugin, context) =>
      plugin.beforePaymentCheck?.(request, context),
    );
    return answer ?? gate.askForPayment(await hooks.offer("payment_required"));
  }

  if (header.length > MAX_PAYMENT_HEADER_BYTES) throw new PaymentHeaderTooLargeError();
  const raw = decodeHeader(header);
  try {
    return await gate.sell({
      payment: parsePayment(raw),
      raw,
      serveUncharged: (payer) =>
        hooks.serveIfGranted((plugin, context) => plugin.beforeCharge?.(request, payer, context)),
      issueReceipt: hooks.issueReceipt,
    });
  } catch (error) {
    if (!(error instanceof PaymentRefusedError) || error.malformed) throw error;
    return gate.askForPayment(await hooks.offer(error.reason), error);
  }
}

type Ask = (plugin: Plugin, context: PluginContext) => ReturnType<NonNullable<Plugin["beforePaymentCheck"]>>;

type Hooks<Answer> = {
  serveIfGranted: (ask: Ask) => Promise<Answer | undefined>;
  offer: (error: string) => Promise<PaymentRequired>;
  issueReceipt: Presented<Answer>["issueReceipt"];
};

function bindHooks<Answer>(request: GateRequest, gate: Gate<Answer>): Hooks<Answer> {
  const { plugins, signIn, terms } = gate;
  let wallet: ReturnType<PluginContext["signedInWallet"]> | undefined;
  // A challenge works once, so every plugin must see the result of the one check.
  const context: PluginContext = {
    ...terms,
    signedInWallet: () => (wallet ??= checkSignIn(signIn, request)),
  };
  const guarded = async <T>({ name }: Plugin, hook: () => MaybePromise<T>): Promise<T | undefined> => {
    try {
      return await hook();
    } catch (error) {
      gate.onPluginError(error, name);
      return undefined;
    }
  };

  return {
    serveIfGranted: async (ask) => {
      for (const plugin of plugins) {
        const grant = await guarded(plugin, () => ask(plugin, context));
        if (!grant?.skip) continue;
        let served = false;
        try {
          const { answer, status } = await gate.serve(grant);
          served = status < 400;
          return answer;
        } finally {
          if (!served) await guarded(plugin, () => grant.giveBack?.());
        }
      }
      return undefined;
    },

    offer: async (error) => {
      let offer: PaymentRequired = { x402Version: 2, error, ...(await gate.offer()) };
      if (plugins.some(({ wantsSignIn }) => wantsSignIn))
        offer.extensions = { ...offer.extensions, [SIGN_IN]: challengeFor(signIn, request, terms.network) };
      for (const plugin of plugins.filter(({ enrich402Response }) => enrich402Response)) {
        const enriched = await guarded(plugin, async () => {
          const copy = asJson(offer);
          const result = asJson((await plugin.enrich402Response?.(copy, context, request)) ?? copy);
          if (Array.isArray(result.accepts) && result.resource && result.extensions) return result;
          throw new TypeError("enrich402Response must return an offer, or nothing.");
        });
        offer = enriched ?? offer;
      }
      return offer;
    },

    issueReceipt: async (receipt, paidAt) => {
      const extensions = {};
      for (const plugin of plugins)
        Object.assign(
          extensions,
          await guarded(plugin, async () =>
            asJson(
              (await plugin.afterSettled?.(request, { ...receipt }, { ...context, ...paidAt }))?.extensions ??
                {},
            ),
          ),
        );
      return encodeHeader(Object.keys(extensions).length > 0 ? { ...receipt, extensions } : receipt);
    },
  };
}

/** A copy as the buyer will get it. What cannot be sent throws here, where it is the plugin's failure. */
function asJson<T>(value: T): T {
  return JSON.parse(JSON.stringify(value)) as T;
}
