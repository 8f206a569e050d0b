type ErrorBody = {
  error?: string;
  message?: string;
  requestId?: string;
  issues?: { path: string; message: string }[];
};

export class ApiError extends Error {
  override readonly name = "ApiError";
  readonly status: number;
  readonly code: string | undefined;
  readonly requestId: string | undefined;
  readonly fieldErrors: Record<string, string>;

  constructor(status: number, body: ErrorBody) {
    super(body.message ?? `The server answered ${status}.`);
    this.status = status;
    this.code = body.error;
    this.requestId = body.requestId;
    this.fieldErrors = Object.fromEntries((body.issues ?? []).map(({ path, message }) => [path, message]));
  }
}

/** A proxy in front of Meterlock may answer with something other than JSON. */
export async function readApiError(response: Response): Promise<ApiError> {
  const body = (await response.json().catch(() => null)) as ErrorBody | null;
  return new ApiError(response.status, body ?? {});
}
