import type { NextConfig } from "next";

// The Content-Security-Policy changes with each request, and is in lib/core/http/page-policy.ts.
const PAGE_HEADERS = [
  { key: "X-Frame-Options", value: "DENY" },
  { key: "X-Content-Type-Options", value: "nosniff" },
  { key: "Referrer-Policy", value: "same-origin" },
];

const config: NextConfig = {
  poweredByHeader: false,
  agentRules: false,
  typescript: {
    // The type checker runs as a step of its own, which keeps the first start quick.
    ignoreBuildErrors: true,
    // Next rewrites the tsconfig that it is given, unless that file extends another.
    tsconfigPath: "app/tsconfig.json",
  },
  headers: async () => [
    { source: "/:path*", headers: PAGE_HEADERS },
    // The consent token is in this page's URL, and a Referer would put it in a proxy's logs.
    { source: "/authorize", headers: [{ key: "Referrer-Policy", value: "no-referrer" }] },
  ],
};

export default config;
