import Link from "next/link";
import type { ReactNode } from "react";

export function Logo(): ReactNode {
  return (
    <Link href="/" className="flex items-center gap-2 rounded-md text-[15px] font-semibold tracking-tight">
      <svg aria-hidden viewBox="0 0 32 32" className="size-6.5">
        <rect width="32" height="32" rx="8" className="fill-accent" />
        <path
          d="M7.5 21a9 9 0 1 1 17 0M16 20l3.5-6"
          fill="none"
          strokeWidth="2.5"
          strokeLinecap="round"
          className="stroke-on-fill"
        />
        <circle cx="16" cy="20.5" r="2.5" className="fill-on-fill" />
      </svg>
      Meterlock
    </Link>
  );
}
