import { clsx } from "clsx";
import { LoaderCircle, type LucideIcon } from "lucide-react";
import Link from "next/link";
import type { ComponentProps, ReactNode } from "react";

const VARIANTS = {
  primary: "bg-accent text-on-fill shadow-card hover:bg-accent/90",
  secondary: "border border-edge bg-surface shadow-card hover:bg-sunken",
  ghost: "text-muted hover:bg-sunken hover:text-ink",
  danger: "bg-danger text-on-fill shadow-card hover:bg-danger/90",
};
const SIZES = { sm: "h-7 px-2.5 text-xs", md: "h-9 px-3.5", lg: "h-11 px-5 text-[15px]" };
const BASE =
  "inline-flex shrink-0 items-center justify-center gap-2 rounded-lg font-medium whitespace-nowrap disabled:opacity-50";

type Look = { variant?: keyof typeof VARIANTS; size?: keyof typeof SIZES; icon?: LucideIcon };

/** A busy button ignores presses but is not `disabled`, which would drop the keyboard's focus. */
export function Button({
  variant = "secondary",
  size = "md",
  icon: Icon,
  busy = false,
  className,
  children,
  onClick,
  ...rest
}: Look & ComponentProps<"button"> & { busy?: boolean }): ReactNode {
  return (
    <button
      type="button"
      aria-disabled={busy || undefined}
      onClick={busy ? (event) => event.preventDefault() : onClick}
      className={clsx(BASE, VARIANTS[variant], SIZES[size], className)}
      {...rest}
    >
      {busy ? <LoaderCircle className="size-4 animate-spin" /> : Icon && <Icon className="size-4" />}
      {children}
    </button>
  );
}

export function ButtonLink({
  variant = "secondary",
  size = "md",
  icon: Icon,
  className,
  children,
  ...rest
}: Look & ComponentProps<typeof Link>): ReactNode {
  return (
    <Link className={clsx(BASE, VARIANTS[variant], SIZES[size], className)} {...rest}>
      {Icon && <Icon className="size-4" />}
      {children}
    </Link>
  );
}

export function IconButton({
  icon: Icon,
  label,
  size = "md",
  className,
  ...rest
}: ComponentProps<"button"> & { icon: LucideIcon; label: string; size?: "sm" | "md" }): ReactNode {
  return (
    <button
      type="button"
      aria-label={label}
      title={label}
      className={clsx(BASE, VARIANTS.ghost, size === "sm" ? "size-6" : "size-9", className)}
      {...rest}
    >
      <Icon className={size === "sm" ? "size-3.5" : "size-4"} />
    </button>
  );
}
