import "@fontsource-variable/inter";
import "./globals.css";
import type { Metadata } from "next";
import { headers } from "next/headers";
import type { ReactNode } from "react";
import { QueryProvider } from "@/components/api/query-provider";
import { APPLY_SAVED_THEME } from "@/components/shell/theme";
import { Toaster } from "@/components/ui/toast";

export const metadata: Metadata = {
  title: { default: "Meterlock", template: "%s · Meterlock" },
  description: "A self-hosted x402 payments gateway for APIs and AI agents.",
};

/** Otherwise zod tries `new Function` as it loads, which the page's policy refuses and reports. */
const ZOD_WITHOUT_EVAL = "globalThis.__zod_globalConfig={jitless:true};";

export default async function RootLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  // Reading a header also has every page rendered for its request, which a nonce needs.
  const nonce = (await headers()).get("x-nonce") ?? undefined;
  return (
    <html lang="en" suppressHydrationWarning>
      <head>
        <script nonce={nonce} dangerouslySetInnerHTML={{ __html: ZOD_WITHOUT_EVAL + APPLY_SAVED_THEME }} />
      </head>
      <body>
        <QueryProvider>{children}</QueryProvider>
        <Toaster />
      </body>
    </html>
  );
}
