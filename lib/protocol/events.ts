/** What a webhook can be told of. */
export const EVENTS = {
  "payment.settled": "A payment to you or from one of your keys reached the chain",
  "payment.failed": "A payment to you was refused by the chain, or one from your keys expired unused",
  "limit.warning": "A key or an agent has used 80% of its limit for the period",
  "limit.reached": "A key or an agent has used all of its limit, or too much of it for the next call",
  "balance.low": "A key's wallet has fallen below its low-balance mark",
  "consent.approved": "An agent's request for a key was approved",
} as const;

export type EventType = keyof typeof EVENTS;

export const EVENT_TYPES = Object.keys(EVENTS) as [EventType, ...EventType[]];
