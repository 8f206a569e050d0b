import { base32nopad } from "@scure/base";

/** The first byte of a StrKey, which gives it its first letter. */
const VERSIONS = { G: 6 << 3, C: 2 << 3, S: 18 << 3 } as const;

export type StrKeyKind = keyof typeof VERSIONS;

/** The 32 bytes of an account (G), a contract (C) or a secret (S). Nothing if the text is not one, or fails its checksum. */
export function decodeStrKey(kind: StrKeyKind, text: string): Uint8Array | undefined {
  if (!/^[A-Z2-7]{56}$/.test(text)) return undefined;
  const bytes = base32nopad.decode(text);
  const checksum = new DataView(bytes.buffer, bytes.byteOffset).getUint16(33, true);
  return bytes[0] === VERSIONS[kind] && crc16(bytes.subarray(0, 33)) === checksum
    ? bytes.slice(1, 33)
    : undefined;
}

export function encodeStrKey(kind: StrKeyKind, key: Uint8Array): string {
  const body = Uint8Array.of(VERSIONS[kind], ...key);
  const checksum = crc16(body);
  return base32nopad.encode(Uint8Array.of(...body, checksum & 0xff, checksum >> 8));
}

/** CRC-16/XMODEM. */
function crc16(bytes: Uint8Array): number {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc;
}
