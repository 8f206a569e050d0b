export { dcipherTimelock, NoDeploymentError } from "@/lib/protocol/dcipher";
export { SealedFileError } from "@/lib/protocol/timelock/armor";
export type { Condition } from "@/lib/protocol/timelock/condition";
export { CiphertextError, decrypt, encrypt } from "@/lib/protocol/timelock/ibe";
export { inspectFile, openFile } from "@/lib/protocol/timelock/sealed-file";
export {
  distanceScheduler,
  openFromSlots,
  type SlotScheduler,
  sealToSlots,
} from "@/lib/protocol/timelock/slots";
export {
  decodeValue,
  decodeValues,
  encodeValue,
  encodeValues,
} from "@/lib/protocol/timelock/solidity-values";
export { InvalidTimeError, parseUnlockTime } from "@/lib/protocol/timelock/unlock-time";
export { getDcipherLock } from "./dcipher";
export { fetchFileKey, open, seal, sealToDrand } from "./files";
export { getCommitteeKey, getKey, getLock, type Instance, TimelockError } from "./instance";
export { decryptWithId, getRequestStatus, requestBlocklock } from "./requests";
export { type BlockHeader, watchSlots } from "./watch-slots";
