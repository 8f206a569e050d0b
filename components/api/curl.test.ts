import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { curlLine } from "./curl";

test.each(["http://localhost/a?b=1&c=2", "http://localhost/it's", 'http://localhost/$HOME `id` "x"; y'])(
  "a shell reads %s back as one word",
  (url) => {
    const line = curlLine({ url, method: "POST", apiKey: "rpx_1" });
    const words = execFileSync("sh", ["-c", `printf '%s\\n' ${line}`], { encoding: "utf8" });
    expect(words.trimEnd().split("\n")).toEqual(["curl", "-X", "POST", "-H", "X-API-Key: rpx_1", url]);
  },
);
