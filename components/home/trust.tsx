import type { ReactNode } from "react";

const POINTS = {
  "Keys are custodial":
    "This server holds the wallet behind each metered key, so whoever runs it can take those funds. Deposit what you plan to spend.",
  "Earnings are yours at once":
    "A payment goes from the buyer to the seller’s own wallet. Meterlock never holds it, unless it needs a swap: then it passes through the bridge.",
  "Traffic passes through":
    "Whoever runs this server can read proxied requests, their answers and your secret origin headers.",
  "A committee is its operators":
    "Enough members together can open a sealed file early, or take the tokens of a swap under way. If one operator runs them all, you trust that operator.",
  "Nothing is audited": "Neither the server nor its contracts have had a security audit.",
};

export function Trust(): ReactNode {
  return (
    <section className="grid gap-x-10 gap-y-6 border-t pt-12 md:grid-cols-3">
      <h2 className="text-xl font-semibold tracking-tight">What you are trusting</h2>
      <dl className="grid gap-x-10 gap-y-6 sm:grid-cols-2 md:col-span-2">
        {Object.entries(POINTS).map(([title, text]) => (
          <div key={title}>
            <dt className="font-medium">{title}</dt>
            <dd className="mt-1 leading-6 text-muted">{text}</dd>
          </div>
        ))}
      </dl>
    </section>
  );
}
