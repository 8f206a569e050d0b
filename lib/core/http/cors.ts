import { type HeaderMap, header, type Incoming, type Reply } from "./message";

export const CORS_HEADERS: HeaderMap = {
  "access-control-allow-origin": "*",
  "access-control-expose-headers":
    "PAYMENT-REQUIRED, PAYMENT-RESPONSE, X-PAYMENT-RESPONSE, X-Meterlock-Error, X-Request-Id, Retry-After, *",
};

export function isPreflight({ method, headers }: Incoming): boolean {
  return method === "OPTIONS" && headers["access-control-request-method"] !== undefined;
}

export function preflightReply({ headers }: Incoming): Reply {
  return {
    status: 204,
    headers: {
      "access-control-allow-methods": header(headers, "access-control-request-method"),
      "access-control-allow-headers": header(headers, "access-control-request-headers") ?? "*",
      "access-control-max-age": "7200",
      vary: "Access-Control-Request-Method, Access-Control-Request-Headers",
    },
    body: "",
  };
}
