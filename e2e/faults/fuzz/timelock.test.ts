import { buffer, text as readText } from "node:stream/consumers";
import fc from "fast-check";
import { describe, expect } from "vitest";
import { readShareLink, shareLink } from "@/components/timelock/share-link";
import { messageOf, signRequestSchema } from "@/lib/core/committee/sign-request";
import { g1FromHex, g1ToHex, g2FromHex, g2ToHex } from "@/lib/protocol/bls/evm";
import { InvalidPointError } from "@/lib/protocol/bls/points";
import { publicKeyOf, sign } from "@/lib/protocol/bls/signature";
import {
  decodeMotion,
  describeChange,
  encodeMotion,
  InvalidMotionError,
} from "@/lib/protocol/swaps/governance";
import { SealedFileError } from "@/lib/protocol/timelock/armor";
import {
  conditionPoint,
  decodeCondition,
  encodeCondition,
  InvalidConditionError,
} from "@/lib/protocol/timelock/condition";
import { QUICKNET } from "@/lib/protocol/timelock/drand";
import { inspectFile, openFile, sealFile } from "@/lib/protocol/timelock/sealed-file";
import { decodeValues, encodeValues } from "@/lib/protocol/timelock/solidity-values";
import { InvalidTimeError, parseUnlockTime } from "@/lib/protocol/timelock/unlock-time";
import { fuzzBytes, fuzzJson, fuzzText, property } from "../../harness/fuzz";

const ADDRESS = "0x036CbD53842c5426634e7929541eC2318f3dCF7e";
const SECRET = 12_345n;
const condition = { kind: "height", value: 1000n };
const lock = { chainId: 84532, publicKey: publicKeyOf(SECRET), condition };
const key = g1ToHex(sign(SECRET, conditionPoint(84532, condition)));

const seal = async (to, armor) => buffer(await sealFile(to, new Blob(["a secret"]), { armor }));
const [binary, armoured] = [await seal(lock, false), await seal(lock, true)];
const forDrand = await seal({ drand: QUICKNET, round: 1000 }, false);

describe("sealed files", () => {
  fuzzBytes("a header", {
    parse: (bytes) => inspectFile(new Blob([bytes])),
    valid: [binary, armoured, forDrand],
    refusal: SealedFileError,
    share: 0.5,
  });
  fuzzBytes("a file, which opens to what was sealed or not at all", {
    parse: async (bytes) => readText(await openFile(new Blob([bytes]), key)),
    valid: [binary, armoured],
    refusal: SealedFileError,
    check: (plaintext) => expect(plaintext).toBe("a secret"),
    share: 0.1,
  });
  fuzzText("a share link", {
    parse: readShareLink,
    valid: ["#name=a.age&sealed=YWdlLWVuY3J5cHRpb24"],
    refusal: SealedFileError,
  });
  property(
    "a share link carries its file",
    [fc.uint8Array(), fc.string({ unit: "grapheme", minLength: 1 })],
    async (bytes, name) => {
      const file = readShareLink(
        new URL(await shareLink("https://gateway.test", new File([bytes], name))).hash,
      );
      expect([file.name, new Uint8Array(await file.arrayBuffer())]).toEqual([name, bytes]);
    },
  );
});

describe("unlock times", () => {
  const now = new Date("2030-01-01T00:00:00Z");
  const parse = (text) => parseUnlockTime(text, now);
  fuzzText("a time or a duration", {
    parse,
    valid: ["2031-01-31 13:00:05.5 +01:00", "2031-02-28T12:00Z", "1h 30m", "2 weeks"],
    refusal: InvalidTimeError,
    check: (time) => {
      expect(time.getTime()).toBeGreaterThan(now.getTime());
      expect(parse(time.toISOString())).toEqual(time);
    },
  });
  property(
    "a time is the same in every zone",
    [
      fc.date({ min: new Date("2031-01-01"), max: new Date("9998-01-01"), noInvalidDate: true }),
      fc.integer({ min: -720, max: 840 }),
    ],
    (time, minutes) => {
      const clock = new Date(time.getTime() + minutes * 60_000).toISOString().slice(0, -1);
      const offset = new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16);
      expect(parse(`${clock}${minutes < 0 ? "-" : "+"}${offset}`)).toEqual(time);
    },
  );
  property("a duration is the sum of its parts", [fc.nat(999), fc.nat(999), fc.nat(999)], (d, h, m) =>
    expect(parse(`${d}d ${h} hours ${m}min 1s`) - now).toBe((((d * 24 + h) * 60 + m) * 60 + 1) * 1000),
  );
});

describe("what the committee reads", () => {
  const hasOneSpelling = (encode) => (value, text) =>
    expect(encode(value).slice(2)).toBe(text.toLowerCase().replace(/^0x/, ""));

  fuzzText("a condition", {
    parse: decodeCondition,
    valid: [encodeCondition(condition), encodeCondition({ kind: "time", value: 2n ** 255n })],
    refusal: InvalidConditionError,
    check: hasOneSpelling(encodeCondition),
  });
  fuzzText("a G1 point", {
    parse: g1FromHex,
    valid: [key],
    refusal: InvalidPointError,
    check: hasOneSpelling(g1ToHex),
  });
  fuzzText("a G2 point", {
    parse: g2FromHex,
    valid: [g2ToHex(lock.publicKey)],
    refusal: InvalidPointError,
    check: hasOneSpelling(g2ToHex),
    share: 0.25,
  });

  const where = { chainId: 84532, router: ADDRESS, nonce: 1n };
  const motions = [
    {
      ...where,
      action: "schedule",
      pending: ADDRESS,
      implementation: ADDRESS,
      data: "0x01",
      time: 2n ** 31n,
    },
    { ...where, action: "change-upgrade-delay", seconds: 60n },
    { ...where, action: "change-swap-request-bls-validator", validator: ADDRESS },
  ].map(encodeMotion);
  fuzzText("a governance message", {
    parse: decodeMotion,
    valid: motions,
    refusal: InvalidMotionError,
    check: (motion, text) => {
      hasOneSpelling(encodeMotion)(motion, text);
      expect(describeChange(motion)).not.toMatch(/undefined|NaN/);
    },
  });
  const swap = {
    purpose: "swap",
    action: "repay",
    chainId: 1,
    otherChainId: 2,
    router: ADDRESS,
    solver: ADDRESS,
  };
  fuzzJson("a request to sign, of which the message can then be made", {
    parse: (input) => signRequestSchema.safeParse(input).data,
    valid: [
      { ...swap, requestIds: [`0x${"ab".repeat(32)}`] },
      { purpose: "blocklock", chainId: 1, condition: encodeCondition(condition) },
      { purpose: "randomness", chainId: 1, requestId: "7" },
      { purpose: "upgrade", chainId: 1, message: motions[1] },
    ],
    check: (request) => request && expect(messageOf(request).is0()).toBe(false),
    share: 0.5,
  });
  property(
    "Solidity values are read back",
    [fc.bigInt(0n, 2n ** 256n - 1n), fc.string({ unit: "grapheme" }), fc.boolean()],
    (...values) => {
      const types = "uint256, string, bool";
      expect(decodeValues(types, encodeValues(types, values))).toEqual(values);
    },
  );
});
