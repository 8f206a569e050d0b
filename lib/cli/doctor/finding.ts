export type Finding = { check: string; status: "ok" | "warning" | "failed"; detail: string };

export function finding(check: string, problem: string | null | undefined | false, fine: string): Finding {
  return problem ? { check, status: "failed", detail: problem } : { check, status: "ok", detail: fine };
}

/** Runs a check that throws its reason for failing. */
export async function attempt(check: string, work: () => string | Promise<string>): Promise<Finding> {
  try {
    return { check, status: "ok", detail: await work() };
  } catch (error) {
    return { check, status: "failed", detail: (error as Error).message };
  }
}

/** For what works, but is probably not what the operator meant. */
export function caution(check: string, doubts: (string | false | undefined)[], fine: string): Finding {
  const detail = doubts.filter(Boolean).join(" ");
  return detail ? { check, status: "warning", detail } : { check, status: "ok", detail: fine };
}
