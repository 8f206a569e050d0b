import { expect, test } from "vitest";
import { checkTry, toCall } from "./try-draft";

const draft = {
  route: { method: "ANY", path: "/files/:owner/*", usdPrice: 1 },
  method: "GET",
  params: { ":owner": "São #1?", "*": "a b/c" },
  query: "?tag=#1&x=2",
  body: "{}",
  contentType: "application/json",
};

test("what is typed stays in its own part of the URL, and a GET has no body", () => {
  expect(toCall("http://localhost/relay/api_1", draft)).toMatchObject({
    path: "/relay/api_1/files/S%C3%A3o%20%231%3F/a%20b/c?tag=%231&x=2",
    body: undefined,
  });
});

test.each([
  [":owner", ""],
  [":owner", ".."],
  [":owner", "a/b"],
  ["*", "a/../../b"],
])("%s cannot be %j", (name, value) => {
  expect(checkTry(draft)[name]).toBeUndefined();
  expect(checkTry({ ...draft, params: { ...draft.params, [name]: value } })[name]).toBeDefined();
});
