import { type Address, type Client, concat, zeroAddress } from "viem";
import { getChainId, readContract, signMessage, writeContract } from "viem/actions";
import { confidentialAbi as abi } from "@/lib/protocol/confidential/abi";
import {
  openBalance,
  type ViewerKey,
  viewerKeyFromSignature,
  viewerKeyMessage,
  viewerKeyOf,
} from "@/lib/protocol/confidential/viewer";
import { ConfidentialTokenError } from "./errors";
import { type Progress, type Queued, request, type Wallet } from "./requests";

export type Holding = { token: Address; holder: Address };

/** Asks the wallet for a signature, and gives the same key for it on any device. A higher `generation` gives another. */
export async function deriveViewerKey(
  wallet: Wallet,
  { token, generation }: { token: Address; generation?: number },
): Promise<ViewerKey> {
  const message = viewerKeyMessage(
    { chainId: wallet.chain.id, token, holder: wallet.account.address },
    generation,
  );
  return viewerKeyFromSignature(await signMessage(wallet, { message }));
}

/** Has the wallet's balance encrypted to this key from now on, and to no earlier one. */
export function registerViewerKey(
  wallet: Wallet,
  { token, viewerKey, ...progress }: { token: Address; viewerKey: Pick<ViewerKey, "publicKey"> } & Progress,
): Promise<Queued> {
  return request(wallet, token, progress, (value) =>
    writeContract(wallet, {
      address: token,
      abi,
      functionName: "setViewerPublicKey",
      args: [viewerKey.publicKey],
      value,
    }),
  );
}

/** The address of the key that opens a holder's balance, or `null` if none is registered. */
export async function getViewer(client: Client, { token, holder }: Holding): Promise<Address | null> {
  const { viewer } = await readContract(client, {
    address: token,
    abi,
    functionName: "accountOf",
    args: [holder],
  });
  return viewer === zeroAddress ? null : viewer;
}

/** Reads a balance and decrypts it here: the key goes nowhere. Requests that still wait for their callback are not in it. */
export async function getBalance(
  client: Client,
  { token, holder, viewerKey }: Holding & { viewerKey: ViewerKey | string },
): Promise<bigint> {
  const key = viewerKeyOf(typeof viewerKey === "string" ? viewerKey : viewerKey.privateKey);
  const [chainId, { viewer, version, forViewer }] = await Promise.all([
    client.chain?.id ?? getChainId(client),
    readContract(client, { address: token, abi, functionName: "accountOf", args: [holder] }),
  ]);
  if (version === 0n) return 0n;
  if (viewer === zeroAddress)
    throw new ConfidentialTokenError(
      "no_viewer",
      `${holder} has registered no view key, so its balance cannot be read yet.`,
    );
  if (viewer !== key.address)
    throw new ConfidentialTokenError(
      "wrong_key",
      `${holder}'s balance is encrypted to ${viewer}, and this key is ${key.address}.`,
    );
  return openBalance(concat(forViewer), key.privateKey, { chainId, token, holder });
}
