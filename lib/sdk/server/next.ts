export type { PaidFields } from "./exchange";
export { protect, type WebOptions as ProtectOptions } from "./web";
