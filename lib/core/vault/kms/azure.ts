import { ConfigError } from "../../config/config-error";
import type { KmsSettings } from "../../config/master-keys";
import type { Kms } from "./kms";

const ALGORITHM = "RSA-OAEP-256";

/** One version of an RSA key in Azure Key Vault. */
export async function connectAzure(keyUrl: string, settings: KmsSettings): Promise<Kms> {
  const { azure, azureAuthority, machineIdentity } = settings;
  if (!azure && !machineIdentity) {
    throw new ConfigError(
      "Azure Key Vault needs AZURE_TENANT_ID, AZURE_CLIENT_ID and AZURE_CLIENT_SECRET, or METERLOCK_KMS_IDENTITY=machine for the machine's own identity.",
    );
  }
  const [{ ClientSecretCredential, DefaultAzureCredential }, { CryptographyClient }] = await Promise.all([
    import("@azure/identity"),
    import("@azure/keyvault-keys"),
  ]);
  // Discovery would ask the public cloud about an authority that the operator has named.
  const options = { authorityHost: azureAuthority, disableInstanceDiscovery: azureAuthority !== undefined };
  const credential = azure
    ? new ClientSecretCredential(azure.tenantId, azure.clientId, azure.clientSecret, options)
    : new DefaultAzureCredential(options);
  const client = new CryptographyClient(keyUrl, credential);
  return {
    wrap: async (key, _id, abortSignal) => (await client.wrapKey(ALGORITHM, key, { abortSignal })).result,
    unwrap: async (ciphertext, _id, abortSignal) =>
      (await client.unwrapKey(ALGORITHM, ciphertext, { abortSignal })).result,
  };
}
