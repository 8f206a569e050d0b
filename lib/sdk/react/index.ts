"use client";

export { type UseX402, useX402, type X402State } from "./use-x402";
