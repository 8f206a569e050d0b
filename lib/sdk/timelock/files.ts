import { g2FromHex } from "@/lib/protocol/bls/evm";
import { keyIdOf } from "@/lib/protocol/timelock/blocklock-stanza";
import { QUICKNET, roundAt, timeOfRound } from "@/lib/protocol/timelock/drand";
import {
  type Bytes,
  inspectFile,
  openFile,
  type SealedTo,
  sealFile,
} from "@/lib/protocol/timelock/sealed-file";
import { requireFuture } from "@/lib/protocol/timelock/unlock-time";
import {
  getCommitteeKey,
  getJson,
  getKey,
  getLock,
  type Instance,
  TimelockError,
  type Until,
} from "./instance";

type SealOptions = { armor?: boolean };

/** Where keys come from: `url` is a Meterlock instance, and `drandUrl` a drand HTTP relay. Neither sees the file. */
export type KeySources = Partial<Pick<Instance, "url" | "publicKey">> & {
  drandUrl?: string;
  signal?: AbortSignal;
};

const DRAND_URL = "https://api.drand.sh";

export async function seal(
  instance: Instance,
  until: Until,
  plaintext: Bytes | Blob,
  options?: SealOptions,
): Promise<Bytes> {
  return sealFile(await getLock(instance, until), plaintext, options);
}

/** Seals to drand's quicknet in the tlock format. It makes no request. */
export async function sealToDrand(
  until: Date,
  plaintext: Bytes | Blob,
  options?: SealOptions,
): Promise<Bytes> {
  return sealFile({ drand: QUICKNET, round: roundAt(QUICKNET, requireFuture(until)) }, plaintext, options);
}

/** Fetches the key that the file names, and opens it. In Node, `fs.openAsBlob` gives a file of any size. */
export async function open(file: Blob, sources: KeySources): Promise<Bytes> {
  return openFile(file, await fetchFileKey(await inspectFile(file), sources));
}

export async function fetchFileKey(
  sealedTo: SealedTo,
  { url, publicKey, drandUrl = DRAND_URL, signal }: KeySources,
): Promise<string> {
  if (sealedTo.scheme === "tlock") {
    const opensAt = timeOfRound(QUICKNET, sealedTo.round);
    if (sealedTo.chainHash === QUICKNET.hash && opensAt.getTime() > Date.now()) {
      throw new TimelockError("too_early", `This file opens at ${opensAt.toISOString()}.`);
    }
    return (
      await getJson<{ signature: string }>(
        `${drandUrl.replace(/\/$/, "")}/${sealedTo.chainHash}/public/${sealedTo.round}`,
        signal,
      )
    ).signature;
  }
  if (!url)
    throw new TimelockError(
      "unreachable",
      "This file is sealed to a Meterlock committee. Give its instance's URL.",
    );
  const instance = { url, publicKey, network: `eip155:${sealedTo.chainId}` };
  if (keyIdOf(g2FromHex((await getCommitteeKey(instance, signal)).publicKeyHex)) !== sealedTo.keyId) {
    throw new TimelockError("wrong_key", "This file is sealed to another committee than this instance's.");
  }
  return getKey(instance, sealedTo.condition, signal);
}
