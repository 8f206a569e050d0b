export type ServiceKeyView = {
  id: string;
  label: string;
  hint: string;
  createdAt: string;
  lastUsedAt: string | null;
};

export type SessionView = {
  id: string;
  userAgent: string;
  clientIp: string;
  /** Whether this is the session that asked. */
  current: boolean;
  createdAt: string;
  lastUsedAt: string;
  expiresAt: string;
};

export type TotpView = { enabled: boolean; recoveryCodesLeft: number };

/** `secret` is base32, for typing in; `otpauthUrl` is for a QR code. */
export type TotpSetupView = { secret: string; otpauthUrl: string };

export type ActionView = {
  id: string;
  /** The wallet that acted, itself or through a service key. */
  account: string;
  via: "session" | "service_key";
  /** Such as `key.revoke`. */
  action: string;
  /** The id of what it was done to. */
  subject: string | null;
  /** The names of the fields that were sent, or how it ended. Never their values. */
  detail: string | null;
  clientIp: string;
  createdAt: string;
};
