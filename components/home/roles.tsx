import { ArrowLeftRight, Gauge, Plug } from "lucide-react";
import type { ReactNode } from "react";

const ROLES = [
  {
    icon: Plug,
    title: "A paywall for sellers",
    text: "Give it your API’s URL and a price per route. Your code does not change, and a call that fails is not charged.",
  },
  {
    icon: Gauge,
    title: "A metered key for buyers",
    text: "One header pays any x402 API. Limits per payment and per period are checked before anything is signed.",
  },
  {
    icon: ArrowLeftRight,
    title: "A facilitator for both",
    text: "It verifies and settles x402 v1 and v2 for standard clients, and sends payments that arrive together as one transaction.",
  },
];

export function Roles(): ReactNode {
  return (
    <div className="grid gap-8 border-t py-12 md:grid-cols-3 md:gap-10">
      {ROLES.map(({ icon: Icon, title, text }) => (
        <section key={title}>
          <Icon className="size-5 text-accent" />
          <h2 className="mt-3 text-base font-semibold tracking-tight">{title}</h2>
          <p className="mt-1.5 leading-6 text-muted">{text}</p>
        </section>
      ))}
    </div>
  );
}
