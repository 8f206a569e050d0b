const REGISTRATION_TYPE = "https://eips.ethereum.org/EIPS/eip-8004#registration-v1";

/** An ERC-8004 registration file as a `data:` URI, so that it lives on chain and needs no host. */
export function registrationUri(name: string): string {
  const file = {
    type: REGISTRATION_TYPE,
    name,
    description: "An agent that pays for APIs with x402.",
    services: [],
    x402Support: true,
    active: true,
    supportedTrust: ["reputation"],
  };
  const bytes = new TextEncoder().encode(JSON.stringify(file));
  return `data:application/json;base64,${btoa(String.fromCharCode(...bytes))}`;
}
