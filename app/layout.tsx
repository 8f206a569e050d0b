import "@fontsource-variable/inter";
import "./globals.css";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { QueryProvider } from "@/components/api/query-provider";
import { APPLY_SAVED_THEME } from "@/components/shell/theme";
import { Toaster } from "@/components/ui/toast";

export const metadata: Metadata = {
  title: { default: "Meterlock", template: "%s · Meterlock" },
  description: "A self-hosted x402 payments gateway for APIs and AI agents.",
};

export default function RootLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <html lang="en" suppressHydrationWarning>
      <head>
        <script dangerouslySetInnerHTML={{ __html: APPLY_SAVED_THEME }} />
      </head>
      <body>
        <QueryProvider>{children}</QueryProvider>
        <Toaster />
      </body>
    </html>
  );
}
