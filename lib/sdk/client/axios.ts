import { invalidOption } from "./check-options";
import { toClient, type X402Client } from "./create-client";
import { messageOf, X402Error } from "./errors";
import type { ClientOptions, PaidRequestInit, SignedPayment } from "./types";

type Interceptors = { use: (onValue: never, onError?: never) => unknown };

/** As much of an axios instance as is used here, so that the package does not depend on axios. */
export type AxiosLike = { interceptors: { request: Interceptors; response: Interceptors } };

type Config = Record<string, unknown> & { env?: object; fetchOptions?: PaidRequestInit };

const NODE_TRANSPORT = ["httpAgent", "httpsAgent", "proxy", "socketPath"];

/** Makes an instance of axios 1.12 or later pay, by sending its requests through the client's `fetch`. */
export function withPaymentInterceptor<Axios extends AxiosLike>(
  axios: Axios,
  clientOrOptions: X402Client | ClientOptions,
): Axios {
  const { fetch } = toClient(clientOrOptions);
  const signed = new WeakMap<object, SignedPayment>();

  const onRequest = (config: Config): Config => {
    const unusable = NODE_TRANSPORT.find((name) => config[name]);
    if (unusable)
      throw invalidOption(
        unusable,
        "paid calls use axios's fetch adapter; give the client a fetch that does this",
      );
    const onSigned = (payment: SignedPayment): unknown => {
      signed.set(onSigned, payment);
      return config.fetchOptions?.onSigned?.(payment);
    };
    return {
      ...config,
      adapter: "fetch",
      env: { ...config.env, fetch },
      fetchOptions: { ...config.fetchOptions, onSigned },
    };
  };

  const onError = (error: { cause?: unknown; code?: string; config?: Config; response?: unknown }): never => {
    if (error?.cause instanceof X402Error && error.code !== "ETIMEDOUT") throw error.cause;
    const payment = signed.get(error?.config?.fetchOptions?.onSigned ?? {});
    if (!payment || error.response) throw error;
    // axios puts its own error in place of the client's when it times out or is cancelled.
    const code =
      error.code === "ERR_CANCELED" ? "ABORTED" : error.code === "ETIMEDOUT" ? "TIMEOUT" : "PAYMENT_PENDING";
    throw new X402Error(code, `The call ended after its payment was sent: ${messageOf(error)}`, {
      payment,
      cause: error,
    });
  };

  axios.interceptors.request.use(onRequest as never);
  axios.interceptors.response.use(undefined as never, onError as never);
  return axios;
}
