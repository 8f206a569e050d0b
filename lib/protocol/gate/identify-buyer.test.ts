import { exportJWK, exportSPKI, generateKeyPair, SignJWT, UnsecuredJWT } from "jose";
import { expect, test } from "vitest";
import { identifyBuyer } from "./identify-buyer";

const WALLET = "0x209693Bc6afc0C5328bA36FaF03C514EF312287C";
const SECRET = "a shared secret of a decent length";
const anonymous = { id: "ip:1.2.3.4", ip: "ip:1.2.3.4", claimed: false };
const bytes = (text) => new TextEncoder().encode(text);
const sign = (alg, key, claims = { sub: "ada" }) => new SignJWT(claims).setProtectedHeader({ alg }).sign(key);
const bearer = (token) => ({ authorization: `Bearer ${token}` });
const identify = (headers, checks = {}, { clientIp = "1.2.3.4", wallet } = {}) =>
  identifyBuyer(
    { header: (name) => headers[name], clientIp },
    { signedInWallet: async () => wallet },
    checks,
  );

test("a buyer is a token's subject, else the wallet, else the address", async () => {
  const wallet = { "x-wallet-address": WALLET };
  const token = bearer(new UnsecuredJWT({ sub: "ada" }).encode());
  expect(await identify({ ...wallet, ...token })).toMatchObject({ id: "user:ada", claimed: true });
  expect(await identify(wallet)).toMatchObject({ id: `wallet:${WALLET.toLowerCase()}`, claimed: true });
  expect(await identify({ ...bearer("a.b.c"), "x-wallet-address": "me" })).toEqual(anonymous);
});

test("a token is verified against a secret, a PEM key, a JWK or a JWK set", async () => {
  const { publicKey, privateKey } = await generateKeyPair("ES256");
  const jwk = await exportJWK(publicKey);
  const good = bearer(await sign("ES256", privateKey));
  const forged = bearer(await sign("ES256", (await generateKeyPair("ES256")).privateKey));
  const ada = { id: "user:ada", ip: "ip:1.2.3.4", claimed: false };
  expect(await identify(bearer(await sign("HS256", bytes(SECRET))), { jwtKey: SECRET })).toEqual(ada);
  for (const jwtKey of [await exportSPKI(publicKey), JSON.stringify(jwk), JSON.stringify({ keys: [jwk] })]) {
    expect(await identify(good, { jwtKey })).toEqual(ada);
    expect(await identify(forged, { jwtKey })).toEqual(anonymous);
    expect(await identify(bearer(await sign("HS256", bytes(jwtKey))), { jwtKey })).toEqual(anonymous);
    expect(await identify(bearer(new UnsecuredJWT({ sub: "ada" }).encode()), { jwtKey })).toEqual(anonymous);
  }
});

test.each([{ sub: "ada", exp: 1 }, { sub: "a\u0000b" }, { sub: "a".repeat(201) }, { sub: "" }, {}])(
  "a token with %j names nobody",
  async (claims) => {
    expect(await identify(bearer(await sign("HS256", bytes(SECRET), claims)), { jwtKey: SECRET })).toEqual(
      anonymous,
    );
  },
);

test("where a signature is asked for, only a wallet that signed in counts", async () => {
  const checks = { walletSignature: true };
  expect(await identify({ "x-wallet-address": WALLET }, checks)).toEqual(anonymous);
  expect(await identify({}, checks, { wallet: WALLET })).toMatchObject({
    id: `wallet:${WALLET.toLowerCase()}`,
    claimed: false,
  });
});

test("an IPv6 subscriber is one buyer, and IPv4 has one spelling", async () => {
  const idOf = async (clientIp) => (await identify({}, {}, { clientIp })).id;
  expect(await idOf("2001:db8:1:2::1")).toBe(await idOf("2001:db8:1:2:ffff::9"));
  expect(await idOf("2001:db8:1:2::1")).not.toBe(await idOf("2001:db8:1:3::1"));
  expect(await idOf("::ffff:1.2.3.4")).toBe("ip:1.2.3.4");
});
