import { bytesToHex, hexToBytes } from "viem";
import { describe, expect } from "vitest";
import { InvalidAnswerError, parseCommittees, parseDecrypted } from "@/lib/protocol/bite/answers";
import {
  decodeCall,
  decodeEnvelope,
  encodeCall,
  encodeEnvelope,
  parseEnvelope,
  sealEnvelope,
} from "@/lib/protocol/bite/envelope";
import { g2ToBiteHex } from "@/lib/protocol/bite/points";
import { decrypt, InvalidCiphertextError, parseCiphertext } from "@/lib/protocol/bite/threshold-cipher";
import { publicKeyOf } from "@/lib/protocol/bls/signature";
import { fuzzBytes, fuzzJson, fuzzText } from "../../harness/fuzz";

const SECRET = 12_345n;
const SEED = new Uint8Array(32);
const keys = [SECRET, 54_321n].map(publicKeyOf);
const call = { to: "0x036cbd53842c5426634e7929541ec2318f3dcf7e", data: `0x${"a9059cbb".repeat(17)}` };
const sealed = [
  sealEnvelope(encodeCall(call), 0, [keys[0]], SEED),
  sealEnvelope(encodeCall(call), 300, keys, SEED),
];

/** Lists inside lists, deeper than the call stack. */
function deeplyNested(depth) {
  const heads = Array.from({ length: depth }, (_, i) => (4 * (depth - i - 1)).toString(16).padStart(6, "0"));
  return `0x${heads.map((length) => `fa${length}`).join("")}`;
}

describe("encrypted transactions", () => {
  fuzzText("an envelope, which has one spelling", {
    parse: decodeEnvelope,
    valid: sealed,
    refusal: InvalidCiphertextError,
    check: ({ epoch, ciphertext }, text) =>
      expect(encodeEnvelope(epoch, ciphertext)).toBe(text.toLowerCase()),
    known: [deeplyNested(30_000), "0xfbffffffff", "0xc601bbffffffff", "0X"],
  });
  fuzzBytes("an envelope with its points", {
    parse: parseEnvelope,
    valid: sealed.map((hex) => hexToBytes(hex)),
    refusal: InvalidCiphertextError,
    share: 0.5,
  });
  fuzzBytes("a ciphertext, which opens to what was sealed or not at all", {
    parse: (bytes) => decodeCall(decrypt(parseCiphertext(bytes), SECRET)),
    valid: sealed.map((hex) => decodeEnvelope(hex).ciphertext),
    refusal: InvalidCiphertextError,
    check: (opened) => expect(opened).toEqual(call),
    share: 0.3,
  });
  fuzzBytes("a decrypted call, which has one spelling", {
    parse: decodeCall,
    valid: [encodeCall(call), encodeCall({ ...call, data: "0x" })],
    refusal: InvalidCiphertextError,
    check: (decoded, bytes) => expect(bytesToHex(encodeCall(decoded))).toBe(bytesToHex(bytes)),
  });
});

describe("a BITE node's answers", () => {
  const committees = keys.map((key, epochId) => ({ commonBLSPublicKey: g2ToBiteHex(key), epochId }));
  fuzzJson("its committees", {
    parse: parseCommittees,
    valid: [committees.slice(0, 1), committees],
    refusal: InvalidAnswerError,
    check: ({ epoch }) => expect(Number.isSafeInteger(epoch)).toBe(true),
  });
  fuzzJson("a decrypted transaction", {
    parse: parseDecrypted,
    valid: [call],
    refusal: InvalidAnswerError,
    check: (decoded) => expect(decodeCall(encodeCall(decoded)).to).toBe(decoded.to.toLowerCase()),
  });
});
