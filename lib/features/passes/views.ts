export type PassView = {
  id: string;
  /** `null` for a pass that your own server keeps here. */
  apiId: string | null;
  /** The plan's name, or else its route, such as `GET /weather`. */
  plan: string;
  wallet: string;
  callsUsed: number;
  /** `null` is no limit of that kind. */
  callsLeft: number | null;
  expiresAt: string | null;
  active: boolean;
  createdAt: string;
};
