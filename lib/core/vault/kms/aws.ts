import { ConfigError } from "../../config/config-error";
import type { KmsSettings } from "../../config/master-keys";
import type { Kms } from "./kms";

/** A symmetric key in AWS KMS. */
export async function connectAws(KeyId: string, region: string, settings: KmsSettings): Promise<Kms> {
  if (!settings.aws && !settings.machineIdentity) {
    throw new ConfigError(
      "AWS KMS needs AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or METERLOCK_KMS_IDENTITY=machine for the machine's own role.",
    );
  }
  const { DecryptCommand, EncryptCommand, KMSClient } = await import("@aws-sdk/client-kms");
  const client = new KMSClient({
    region,
    credentials: settings.aws,
    endpoint: settings.awsEndpoint,
    // "auto" would ask the instance's metadata where it is running.
    defaultsMode: "standard",
  });
  // CloudTrail records the context, and a key's policy can require it.
  const bound = (id: string): { KeyId: string; EncryptionContext: Record<string, string> } => ({
    KeyId,
    EncryptionContext: { application: "meterlock", masterKey: id },
  });
  return {
    wrap: async (Plaintext, id, abortSignal) =>
      (await client.send(new EncryptCommand({ ...bound(id), Plaintext }), { abortSignal })).CiphertextBlob,
    unwrap: async (CiphertextBlob, id, abortSignal) =>
      (await client.send(new DecryptCommand({ ...bound(id), CiphertextBlob }), { abortSignal })).Plaintext,
  };
}
