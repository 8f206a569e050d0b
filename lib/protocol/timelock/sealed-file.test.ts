import { randomBytes } from "node:crypto";
import { openAsBlob } from "node:fs";
import { buffer, text } from "node:stream/consumers";
import { Encrypter, generateIdentity, identityToRecipient } from "age-encryption";
import { expect, test } from "vitest";
import { g1ToHex } from "../bls/evm";
import { publicKeyOf, randomSecretKey, sign } from "../bls/signature";
import { SealedFileError } from "./armor";
import { conditionPoint } from "./condition";
import { inspectFile, openFile, sealFile } from "./sealed-file";

const CHUNK = 64 * 1024;
const secret = randomSecretKey();
const lock = { chainId: 84532, publicKey: publicKeyOf(secret), condition: { kind: "time", value: 100n } };
const keyOf = (value) => g1ToHex(sign(secret, conditionPoint(84532, { kind: "time", value })));
const key = keyOf(100n);

const seal = async (bytes, armor = false) => buffer(await sealFile(lock, new Blob([bytes]), { armor }));
/** When this rejects there is no stream, and so no plaintext. */
const open = (file, using = key) => openFile(new Blob([file]), using);

const binary = await seal("a secret");
const armoured = String(await seal("a secret", true));

test.each([0, 1, CHUNK - 1, CHUNK, CHUNK + 1, 2 * CHUNK])(
  "%i bytes come back, binary or armoured",
  async (size) => {
    const bytes = randomBytes(size);
    for (const armor of [false, true])
      expect((await buffer(await open(await seal(bytes, armor)))).equals(bytes)).toBe(true);
  },
);

test("a file that was sealed and stored earlier still opens", async () => {
  const file = await openAsBlob(new URL("./sealed-file.fixture.age", import.meta.url));
  const itsKey =
    "0x0c1d0e7459764e674ccd18b6704e2f2c1fd2ccd2f5800a31360561cc7aad420513d0537acf5162f1ba313927e975ca0760b89b4394a71be116c24369b511d583";
  expect(await inspectFile(file)).toMatchObject({
    scheme: "blocklock",
    chainId: 84532,
    condition: { kind: "height", value: 1000n },
  });
  expect(await text(await openFile(file, itsKey))).toBe("Sealed until block 1000.\n");
});

test.each([
  ["CRLF", armoured.replaceAll("\n", "\r\n")],
  ["CR", armoured.replaceAll("\n", "\r")],
  ["a BOM", `\uFEFF${armoured}`],
  ["UTF-16", Buffer.from(`\uFEFF${armoured}`, "utf16le")],
  ["UTF-16, big-endian", Buffer.from(`\uFEFF${armoured}`, "utf16le").swap16()],
  ["trailing blank lines", `${armoured}\n \n\n`],
  ["no last line end", armoured.trimEnd()],
  ["indentation and a letter around it", `Hello - see below.\n\n${armoured.replace(/^/gm, "\t")}\n-- \nBye`],
])("armour opens with %s", async (_, file) => {
  expect(await text(await open(file))).toBe("a secret");
});

test("a key opens as it is pasted, with spaces around it or no 0x", async () => {
  expect(await text(await open(binary, ` ${key.slice(2)}\r\n`))).toBe("a secret");
});

test.each([
  ["the key is wrong", keyOf(99n)],
  ["not a key", "0x1234"],
  ["not a key", `0x${"00".repeat(64)}`],
])("a wrong key is named: %s (%#)", async (cause, wrong) => {
  await expect(open(binary, wrong)).rejects.toThrow(cause);
});

test("a file cut off at any point is refused", async () => {
  for (const whole of [binary, armoured.trimEnd()]) {
    for (let length = 0; length < whole.length; length++)
      await expect(open(whole.slice(0, length))).rejects.toThrow(/cut off|not a sealed file/);
  }
});

test("a file with a changed byte is refused", async () => {
  for (let i = 0; i < binary.length; i += 5)
    await expect(open(Uint8Array.from(binary).with(i, binary[i] ^ 1))).rejects.toThrow(SealedFileError);
});

test("a long file's sound first chunks are not given out when its end is bad", async () => {
  const long = Uint8Array.from(await seal(randomBytes(3 * CHUNK)));
  const bad = [
    long.slice(0, -1),
    long.slice(0, -CHUNK - 16),
    long.with(-20, long.at(-20) ^ 1),
    Buffer.concat([long, binary]),
  ];
  for (const file of bad) await expect(open(file)).rejects.toThrow("damaged or cut off");
});

test("other files are told apart from damaged ones", async () => {
  const encrypter = new Encrypter();
  encrypter.addRecipient(await identityToRecipient(await generateIdentity()));
  await expect(open(await encrypter.encrypt("hello"))).rejects.toThrow("not sealed to a time or a block");
  await expect(open("hello")).rejects.toThrow("This is not a sealed file.");
  await expect(open(new Uint8Array(100))).rejects.toThrow("This is not a sealed file");
});
