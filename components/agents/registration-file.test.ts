import { expect, test } from "vitest";
import { registrationUri } from "./registration-file";

test.each(["Researcher", '"<script>" #1, 100%', "調査員 🤖"])(
  "the name %s is read back as it was",
  async (name) => {
    const response = await fetch(registrationUri(name));
    expect(response.headers.get("content-type")).toBe("application/json");
    expect(await response.json()).toMatchObject({ name, type: expect.stringContaining("#registration-v1") });
  },
);
