import {
  ArrowLeftRight,
  BookOpen,
  Bot,
  Dices,
  EyeOff,
  Gauge,
  Gift,
  Hourglass,
  KeyRound,
  LayoutGrid,
  Plug,
  Repeat,
  Settings,
  ShieldCheck,
  Store,
  type LucideIcon,
} from "lucide-react";
import Link from "next/link";
import { usePathname } from "next/navigation";
import type { ReactNode } from "react";
import { bringIntoStrip } from "@/components/ui/bring-into-strip";
import { useIsAdmin } from "./use-is-admin";

type Destination = { href: string; label: string; icon: LucideIcon; adminOnly?: boolean };

const GROUPS: { title?: string; destinations: Destination[] }[] = [
  {
    destinations: [
      { href: "/dashboard", label: "Overview", icon: LayoutGrid },
      { href: "/dashboard/activity", label: "Activity", icon: ArrowLeftRight },
    ],
  },
  {
    title: "Sell",
    destinations: [
      { href: "/dashboard/apis", label: "APIs", icon: Plug },
      { href: "/dashboard/free-tiers", label: "Free tiers", icon: Gift },
    ],
  },
  {
    title: "Buy",
    destinations: [
      { href: "/dashboard/keys", label: "Keys", icon: KeyRound },
      { href: "/dashboard/limits", label: "Limits", icon: Gauge },
      { href: "/dashboard/agents", label: "Agents", icon: Bot },
      { href: "/dashboard/swaps", label: "Swaps", icon: Repeat },
      { href: "/catalog", label: "Catalogue", icon: Store },
    ],
  },
  {
    title: "Committee",
    destinations: [
      { href: "/dashboard/timelock", label: "Timelock", icon: Hourglass },
      { href: "/dashboard/randomness", label: "Randomness", icon: Dices },
      { href: "/dashboard/private", label: "Private", icon: EyeOff },
    ],
  },
  {
    title: "Account",
    destinations: [
      { href: "/dashboard/settings", label: "Settings", icon: Settings },
      { href: "/dashboard/admin", label: "Admin", icon: ShieldCheck, adminOnly: true },
      { href: "/reference", label: "API reference", icon: BookOpen },
    ],
  },
];

/** A column on wide screens, and a strip that scrolls sideways on narrow ones. */
export function Navigation(): ReactNode {
  const section = usePathname().split("/").slice(0, 3).join("/");
  const admin = useIsAdmin();
  return (
    <nav
      aria-label="Dashboard"
      className="order-last flex w-full gap-0.5 overflow-auto px-3 pb-2 lg:order-none lg:grow lg:flex-col lg:gap-5 lg:pt-2"
    >
      {GROUPS.map(({ title = "", destinations }) => (
        <div key={title} className="flex gap-0.5 lg:flex-col">
          {title && <p className="mb-1 px-2.5 text-xs font-medium text-muted max-lg:hidden">{title}</p>}
          {destinations
            .filter(({ adminOnly }) => admin || !adminOnly)
            .map(({ href, label, icon: Icon }) => (
              <Link
                key={href}
                href={href}
                ref={href === section ? bringIntoStrip : undefined}
                aria-current={href === section ? "page" : undefined}
                className="flex h-8 items-center gap-1.5 rounded-lg px-2.5 text-[13px] font-medium whitespace-nowrap text-muted -outline-offset-2 hover:bg-sunken hover:text-ink aria-[current]:bg-accent-soft aria-[current]:text-accent lg:gap-2.5 lg:text-sm"
              >
                <Icon className="size-4" />
                {label}
              </Link>
            ))}
        </div>
      ))}
    </nav>
  );
}
