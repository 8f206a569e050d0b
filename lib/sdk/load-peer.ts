import { X402Error } from "./client/errors";

/** Loads the code that needs an optional package, and says which one if it is missing. */
export function loadPeer<Module>(name: string, load: () => Promise<Module>): Promise<Module> {
  return load().catch((cause: unknown) => {
    const { code, message } = Object(cause) as { code?: unknown; message?: unknown };
    if (!String(code).endsWith("MODULE_NOT_FOUND") || !String(message).includes(name)) throw cause;
    throw new X402Error("INVALID_OPTIONS", `This needs the package ${name}. Run: npm install ${name}`, {
      cause,
    });
  });
}
