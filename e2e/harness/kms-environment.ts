import { devNull } from "node:os";

/** Keeps a child's cloud SDKs from proxies, profiles, metadata services and every host but this one. */
export const NO_CLOUD = {
  NODE_OPTIONS: `--import=${new URL("dial-loopback-only.mjs", import.meta.url).href}`,
  AWS_EC2_METADATA_DISABLED: "true",
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true",
  AWS_CONFIG_FILE: devNull,
  AWS_SHARED_CREDENTIALS_FILE: devNull,
  AZURE_TOKEN_CREDENTIALS: "EnvironmentCredential",
  ...Object.fromEntries(
    ["http_proxy", "https_proxy", "all_proxy"].flatMap((name) => [
      [name, ""],
      [name.toUpperCase(), ""],
    ]),
  ),
};
