import {
  createCipheriv,
  createDecipheriv,
  createHash,
  createHmac,
  randomBytes,
  randomUUID,
} from "node:crypto";
import { NO_CLOUD } from "./kms-environment";
import { type Seen, startOrigin } from "./origin";

const REGION = "eu-west-1";
const sha256 = (data: string | Buffer): string => createHash("sha256").update(data).digest("hex");

/** Signature Version 4, for a POST to the root. */
function isSigned({ headers, body }: Seen, accessKeyId: string, secret: string): boolean {
  const [, scope = "", names = "", signature] =
    new RegExp(
      `^AWS4-HMAC-SHA256 Credential=${accessKeyId}/(\\d{8}/${REGION}/kms/aws4_request), SignedHeaders=(.+), Signature=(.+)$`,
    ).exec(headers.authorization ?? "") ?? [];
  const lines = names.split(";").map((name) => `${name}:${headers[name]}`);
  const request = ["POST", "/", "", ...lines, "", names, sha256(body)].join("\n");
  const toSign = ["AWS4-HMAC-SHA256", headers["x-amz-date"], scope, sha256(request)].join("\n");
  const expected = [...scope.split("/"), toSign].reduce(
    (key, part) => createHmac("sha256", key).update(part).digest(),
    Buffer.from(`AWS4${secret}`),
  );
  return expected.toString("hex") === signature;
}

/** A stand-in for AWS KMS's Encrypt and Decrypt with symmetric keys. It checks signatures and the encryption context. */
export async function startAwsKms() {
  const [accessKeyId, secret] = ["STANDIN", randomBytes(20).toString("hex")];
  const keys = new Map<string, Buffer>();
  const state = { fault: undefined as undefined | "down" | "disabled", calls: [] as object[] };

  function answer(request: Seen): [number, object] {
    const refuse = (type: string, message: string): [number, object] => [400, { __type: type, message }];
    if (state.fault === "down") return [500, { __type: "KMSInternalException", message: "Try again." }];
    if (!isSigned(request, accessKeyId, secret))
      return refuse("InvalidSignatureException", "Wrong signature.");
    const action = String(request.headers["x-amz-target"]).replace("TrentService.", "");
    const { KeyId, EncryptionContext = {}, Plaintext, CiphertextBlob } = JSON.parse(request.body.toString());
    state.calls.push({ action, context: EncryptionContext });
    const key = keys.get(KeyId);
    if (!key) return refuse("NotFoundException", `Key '${KeyId}' does not exist`);
    if (state.fault === "disabled") return refuse("DisabledException", `${KeyId} is disabled.`);

    const context = Buffer.from(JSON.stringify(Object.entries(EncryptionContext).sort()));
    const named = { KeyId, EncryptionAlgorithm: "SYMMETRIC_DEFAULT" };
    if (action === "Encrypt") {
      const iv = randomBytes(12);
      const cipher = createCipheriv("aes-256-gcm", key, iv).setAAD(context);
      const parts = [iv, cipher.update(Plaintext, "base64"), cipher.final(), cipher.getAuthTag()];
      return [200, { ...named, CiphertextBlob: Buffer.concat(parts).toString("base64") }];
    }
    if (action !== "Decrypt") return refuse("UnknownOperationException", action);
    try {
      const blob = Buffer.from(CiphertextBlob, "base64");
      const decipher = createDecipheriv("aes-256-gcm", key, blob.subarray(0, 12)).setAAD(context);
      decipher.setAuthTag(blob.subarray(-16));
      const parts = [decipher.update(blob.subarray(12, -16)), decipher.final()];
      return [200, { ...named, Plaintext: Buffer.concat(parts).toString("base64") }];
    } catch {
      return refuse("InvalidCiphertextException", "");
    }
  }

  const server = await startOrigin((response, request) => {
    const [status, body] = answer(request);
    response.writeHead(status, { "content-type": "application/x-amz-json-1.1" }).end(JSON.stringify(body));
  });
  const keyName = `arn:aws:kms:${REGION}:111122223333:key/${randomUUID()}`;
  keys.set(keyName, randomBytes(32));
  const env = {
    ...NO_CLOUD,
    AWS_ENDPOINT_URL_KMS: server.url,
    AWS_ACCESS_KEY_ID: accessKeyId,
    AWS_SECRET_ACCESS_KEY: secret,
  };
  return Object.assign(state, { keyName, env, requests: server.requests, close: server.close });
}
