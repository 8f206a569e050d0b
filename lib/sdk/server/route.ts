import type { SignIn } from "@/lib/protocol/gate/check-sign-in";
import { inRanges } from "@/lib/protocol/gate/client-ip";
import type { Plugin } from "@/lib/protocol/gate/plugin";
import { parseUsd } from "@/lib/protocol/money";
import { familyOf } from "@/lib/protocol/rail-family";
import type { Meter } from "@/lib/protocol/x402/usage";
import { httpUrl, InvalidOptionsError, inOption, wholeNumber } from "./errors";
import type { ProtectOptions } from "./options";
import { gatewayPasses, type PassStore } from "./passes";
import { createSignIn } from "./sign-in";
import { everyNetwork, readTerms, type Terms } from "./terms";

export type Plan = { plan: string; seconds: number | null; calls: number | null; store: PassStore };

/** `ProtectOptions`, checked. */
export type Route = Terms & {
  settleFirst: boolean;
  /** Set for `upto`. */
  meter?: Meter;
  streamBeforeSettling: boolean;
  subscription?: Plan;
  plugins: Plugin[];
  signIn: SignIn;
  origin?: string;
  trustedProxies: string[];
  maxBufferBytes: number;
};

export function readRoute(options: ProtectOptions): Route {
  const terms = readTerms(options);
  const { settle = "after", plugins = [], trustedProxies = [] } = options;
  if (settle !== "after" && settle !== "before")
    throw new InvalidOptionsError('settle: use "after" or "before"');
  const subscription = readPlan(options, terms);
  const onEvm = everyNetwork(terms).map(({ network }) => familyOf(network.id) === "evm");
  if (subscription && onEvm.includes(false))
    throw new InvalidOptionsError(
      "subscription: only EVM wallets sign in, so it is sold on EVM networks only",
    );
  if (!onEvm[0] && plugins.some(({ wantsSignIn }) => wantsSignIn))
    throw new InvalidOptionsError("network: a plugin has wallets sign in, which needs an EVM network here");
  // Were a challenge bound to the Host header, another site could have its visitors sign in here for it.
  if (!options.origin && (subscription || plugins.some(({ wantsSignIn }) => wantsSignIn)))
    throw new InvalidOptionsError(
      "origin: wallets sign in to it, so give this server's, such as https://api.example.com",
    );
  for (const range of trustedProxies) inOption("trustedProxies", () => inRanges("127.0.0.1", [range]));
  return {
    ...terms,
    settleFirst: settle === "before",
    meter: readMeter(options, terms),
    streamBeforeSettling: options.streamBeforeSettling ?? false,
    subscription,
    plugins,
    signIn: createSignIn(terms, options.signInSecret, subscription?.store),
    origin: options.origin === undefined ? undefined : new URL(httpUrl("origin", options.origin)).origin,
    trustedProxies,
    maxBufferBytes: wholeNumber("maxBufferBytes", options.maxBufferBytes ?? 1024 * 1024),
  };
}

function readMeter(options: ProtectOptions, { scheme, amount, token }: Terms): Meter | undefined {
  const { usdPerUnit, usdPerOutputUnit } = options;
  if (scheme !== "upto") {
    const stray = (["usdPerUnit", "usdPerOutputUnit", "streamBeforeSettling"] as const).find(
      (name) => options[name],
    );
    if (stray) throw new InvalidOptionsError(`${stray}: needs scheme: "upto"`);
    return undefined;
  }
  if (options.settle === "before")
    throw new InvalidOptionsError("settle: upto is settled once its use is known");
  if (options.subscription)
    throw new InvalidOptionsError("subscription: has an exact price, so it cannot be upto");
  const meter = { max: amount, decimals: token.decimals };
  if (usdPerUnit === undefined && usdPerOutputUnit === undefined) return meter;
  const input = inOption("usdPerUnit", () => parseUsd(usdPerUnit ?? 0));
  const output =
    usdPerOutputUnit === undefined ? input : inOption("usdPerOutputUnit", () => parseUsd(usdPerOutputUnit));
  return { ...meter, prices: { input, output } };
}

function readPlan({ subscription }: ProtectOptions, { facilitators }: Terms): Plan | undefined {
  if (!subscription) return undefined;
  const { plan, seconds, calls } = subscription;
  if (typeof plan !== "string" || !/^[\w.-]{1,64}$/.test(plan))
    throw new InvalidOptionsError(
      "subscription.plan: expected a name of up to 64 letters, digits, dots and hyphens",
    );
  if (seconds === undefined && calls === undefined)
    throw new InvalidOptionsError("subscription: give seconds, calls or both");
  const gateway = facilitators.map((each) => each.gateway()).find(Boolean);
  const store = subscription.store ?? (gateway && gatewayPasses(gateway));
  if (!store)
    throw new InvalidOptionsError(
      "subscription: give a serviceKey or a store, so that a restart loses nobody's pass",
    );
  return {
    plan,
    seconds: seconds === undefined ? null : wholeNumber("subscription.seconds", seconds),
    calls: calls === undefined ? null : wholeNumber("subscription.calls", calls),
    store,
  };
}
