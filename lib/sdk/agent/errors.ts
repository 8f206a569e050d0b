export type AgentErrorCode =
  | "CONSENT_EXPIRED"
  | "CONSENT_REJECTED"
  | "GATEWAY_ERROR"
  | "INVALID_CONFIG"
  | "INVALID_KEY_FILE"
  | "KEY_REVOKED";

export class AgentError extends Error {
  override readonly name = "AgentError";
  readonly code: AgentErrorCode;
  /** The gateway's own error code, if it gave one. */
  readonly reason?: string;

  constructor(code: AgentErrorCode, message: string, reason?: string) {
    super(message);
    this.code = code;
    this.reason = reason;
  }
}
