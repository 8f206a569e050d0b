import { expect } from "@playwright/test";
import { closeOrigins, startOrigin } from "../harness/origin";
import { button, test } from "./fixtures";
import { listApi } from "./seed";

test.afterEach(closeOrigins);

const PAID = [{ method: "GET", path: "/*", usdPrice: "0.01" }];

function directivesOf(policy: string): Record<string, string[]> {
  const lists = policy.split("; ").map((directive) => directive.split(" "));
  return Object.fromEntries(lists.map(([name, ...sources]) => [name, sources]));
}

test("every kind of page has the policy, and a nonce of its own on each script", async ({ request, api }) => {
  const { networks } = await api("GET", "/v1/networks");
  const { url } = await listApi(api, { baseUrl: (await startOrigin()).url, endpoints: PAID });
  const paths = [
    "/",
    "/",
    "/dashboard",
    "/dashboard/keys/any",
    "/authorize",
    "/claim",
    "/no-such-page",
    `${url}/a`,
  ];
  const nonces = new Set(["chosen"]);

  for (const path of paths) {
    const headers = {
      accept: "text/html",
      "x-nonce": "chosen",
      "content-security-policy": "script-src 'nonce-chosen'",
    };
    const response = await request.get(path, { headers });
    const policy = response.headers()["content-security-policy"];
    const nonce = /'nonce-([^']{22,})'/.exec(policy)?.[1];
    nonces.add(nonce);

    expect(directivesOf(policy), path).toMatchObject({
      "default-src": ["'none'"],
      "script-src": [`'nonce-${nonce}'`, "'strict-dynamic'"],
      "connect-src": [
        "'self'",
        ...networks.filter(({ family }) => family !== "stellar").map(({ rpcUrl }) => new URL(rpcUrl).origin),
        "https://api.drand.sh",
      ],
      "worker-src": ["*:*/v1/shielded-circuit/worker.js"],
      "frame-ancestors": ["'none'"],
      "base-uri": ["'none'"],
      "object-src": ["'none'"],
    });
    expect(directivesOf(policy)["img-src"].includes("https:"), path).toBe(path.startsWith(url));
    expect(response.headers()["cache-control"], path).toContain("no-store");
    const scripts = (await response.text()).match(/<script[^>]*>/g);
    expect(
      scripts.filter((tag) => !tag.includes(`nonce="${nonce}"`)),
      path,
    ).toEqual([]);
  }
  expect(nonces.size).toBe(paths.length + 1);
});

test("markup that gets into a page runs nothing, and the page reaches no other server", async ({
  page,
  api,
  violations,
}) => {
  const other = await startOrigin((response) =>
    response.setHeader("content-type", "text/javascript").end("window.ran = true"),
  );
  const { url } = await listApi(api, { baseUrl: other.url, endpoints: [{ ...PAID[0], usdPrice: 0 }] });
  const markup = `<script>window.ran = true</script><script src="${url}/a.js"></script><img src="data:," onerror="window.ran = true">`;
  await page.route("**/catalog", async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: (await response.text()).replace("</head>", `${markup}</head>`) });
  });
  await page.goto("/catalog");
  await page.evaluate((target) => fetch(target).catch(() => {}), other.url);

  const refused = () => [...new Set(violations.map((text) => text.split(" at ")[0]))].toSorted();
  await expect
    .poll(refused)
    .toEqual([
      `connect-src ${other.url}/`,
      "script-src-attr inline",
      `script-src-elem ${url}/a.js`,
      "script-src-elem inline",
    ]);
  expect(await page.evaluate("window.ran")).toBeUndefined();
  await page.close();
  violations.length = 0;
});

test("only the prover runs as a worker, and only it compiles WebAssembly", async ({
  page,
  request,
  api,
  violations,
}) => {
  const prover = await request.get("/v1/shielded-circuit/worker.js");
  expect(directivesOf(prover.headers()["content-security-policy"])).toEqual({
    "default-src": ["'none'"],
    "script-src": ["'wasm-unsafe-eval'"],
    "worker-src": ["blob:"],
    "connect-src": ["'self'"],
  });

  const seller = await startOrigin((response) =>
    response.setHeader("content-type", "text/javascript").end("postMessage('ran')"),
  );
  const { url } = await listApi(api, { baseUrl: seller.url, endpoints: [{ ...PAID[0], usdPrice: 0 }] });
  await page.goto("/claim");
  const outcomes = await page.evaluate((sellers) => {
    const start = (script) =>
      new Promise((resolve) => {
        const worker = new Worker(script);
        worker.addEventListener("message", () => resolve("ran"));
        worker.addEventListener("error", () => resolve("refused"));
        worker.postMessage({});
      }).catch(() => "refused");
    const emptyModule = Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0);
    return Promise.all([
      start("/v1/shielded-circuit/worker.js"),
      start(sellers),
      start(URL.createObjectURL(new Blob(["postMessage('ran')"]))),
      WebAssembly.compile(emptyModule).then(
        () => "ran",
        () => "refused",
      ),
    ]);
  }, `${url}/worker.js`);

  expect(outcomes).toEqual(["ran", "refused", "refused", "refused"]);
  await expect.poll(() => violations.filter((text) => text.startsWith("worker-src"))).toHaveLength(2);
  await page.close();
  violations.length = 0;
});

test("bought HTML keeps its own styles and pictures", async ({ page, api, wallet }) => {
  const picture = "data:image/gif;base64,R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7";
  const html = `<style>p { color: rgb(1, 2, 3) }</style><p>Bought</p><img src="${picture}">`;
  const origin = await startOrigin((response) => response.setHeader("content-type", "text/html").end(html));
  const { url } = await listApi(api, { baseUrl: origin.url, endpoints: PAID });
  await api("POST", "/v1/faucet", { network: "base-sepolia", address: wallet.account.address, amount: "1" });
  await page.goto(`${url}/page`);
  await button(page, "Pay $0.01").click();

  await expect(page.frameLocator("iframe").locator("p")).toHaveCSS("color", "rgb(1, 2, 3)");
  await expect(page.frameLocator("iframe").locator("img")).toHaveJSProperty("naturalWidth", 1);
});

test("another origin's form changes nothing for a signed-in visitor", async ({ page, api, baseURL }) => {
  const form = `<form method="post" action="${baseURL}/v1/auth/logout"><button>Go</button></form>`;
  const other = await startOrigin((response) => response.setHeader("content-type", "text/html").end(form));
  await page.goto(other.url);
  const [refusal] = await Promise.all([page.waitForResponse("**/logout"), button(page, "Go").click()]);

  expect(refusal.headers()["x-meterlock-error"]).toBe("cross_origin");
  expect(await page.context().cookies()).toEqual([]);
  await api("GET", "/v1/auth/session");
});
