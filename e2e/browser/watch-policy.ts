import type { BrowserContext } from "@playwright/test";

/** Adds to `violations` whatever the Content-Security-Policy refuses in any page of the context. */
export async function watchPolicy(context: BrowserContext, violations: string[] = []): Promise<string[]> {
  await context.exposeFunction("reportViolation", (text: string) => void violations.push(text));
  await context.addInitScript(`addEventListener("securitypolicyviolation", (event) =>
    reportViolation([event.effectiveDirective, event.blockedURI, "at", event.sourceFile || event.documentURI].join(" ")))`);
  return violations;
}
