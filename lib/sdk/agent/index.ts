export type { AgentSettings } from "./config";
export { type Agent, type AgentBudget, type AgentOptions, createAgent } from "./create-agent";
export { AgentError, type AgentErrorCode } from "./errors";
export type { ConsentRequest } from "./get-grant";
