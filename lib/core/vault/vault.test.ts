import { createHmac } from "node:crypto";
import { generatePrivateKey } from "viem/accounts";
import { expect, test } from "vitest";
import { createVault } from "./vault";

const [oldKey, newKey] = [generatePrivateKey(), generatePrivateKey()];

test("a secret opens only for its own row", async () => {
  const vault = createVault([oldKey]);
  const sealed = await vault.seal("sécret", "key_1");
  expect(await vault.open(sealed, "key_1")).toBe("sécret");
  await expect(vault.open(sealed, "key_2")).rejects.toThrow(/another row/);
});

test("a changed or cut-off value does not open", async () => {
  const vault = createVault([oldKey]);
  const sealed = await vault.seal("secret", "row");
  const flipped = sealed.slice(0, -10) + (sealed.at(-10) === "A" ? "B" : "A") + sealed.slice(-9);
  for (const damaged of [flipped, sealed.slice(0, -4)])
    await expect(vault.open(damaged, "row")).rejects.toThrow(/damaged/);
});

test("a new master key seals while the old one still opens", async () => {
  const before = await createVault([oldKey]).seal("first", "row");
  const rotated = createVault([newKey, oldKey]);
  expect(await rotated.open(before, "row")).toBe("first");
  expect(await createVault([newKey]).open(await rotated.seal("second", "row"), "row")).toBe("second");
  await expect(createVault([newKey]).open(before, "row")).rejects.toThrow(/needs master key/);
});

test("a value stored in format v1 opens", async () => {
  const stored =
    "v1.de1db0dc68d1.bC0k8Nk55Gr9so5lZaFUIZGiPHVlX0X5xLiHHdZaJI29chh7I17TIFa-TAyaQgh0S6CeTNSWEIwyaNaB.04XpBokenkh98zWyyAmYlOFir9LNXorxMO-YY71nJP7YPB1GGUfTlNM";
  expect(await createVault([`0x${"11".repeat(32)}`]).open(stored, "key_1 evm")).toBe("stored secret");
});

test("a rewrapped secret needs only the new key, and still opens only for its own row", async () => {
  const before = await createVault([oldKey]).seal("secret", "row");
  const rotating = createVault([newKey, oldKey]);
  const after = await rotating.rewrap(before, "row");
  expect(await createVault([newKey]).open(after, "row")).toBe("secret");
  await expect(createVault([oldKey]).open(after, "row")).rejects.toThrow(/needs master key/);
  await expect(rotating.rewrap(before, "another")).rejects.toThrow(/another row/);
});

test("a derived secret is the one that earlier versions made, so that both can run side by side", async () => {
  const earlier = (key) => createHmac("sha256", key).update("purpose").digest();
  expect(await createVault([newKey, oldKey]).derive("purpose")).toEqual([earlier(newKey), earlier(oldKey)]);
});
