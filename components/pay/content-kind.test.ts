import { expect, test } from "vitest";
import { contentKind, fileName, mediaType } from "./content-kind";

test.each([
  ["IMAGE/PNG; q=1", "image"],
  ["audio/mpeg", "audio"],
  ["video/mp4", "video"],
  ["image/svg+xml", "svg"],
  ["text/html; charset=utf-8", "html"],
  ["application/problem+json", "text"],
  ["text/event-stream", "text"],
  ["application/pdf", "file"],
  ["audio/x+xml", "file"],
  ["image/png, text/html", "file"],
])("%s is shown as %s", (type, kind) => {
  expect(contentKind(mediaType(new Headers({ "content-type": type })))).toBe(kind);
});

test.each([
  [{ "content-type": "application/json" }, "/relay/a/weather?city=a/b", "weather.json"],
  [{ "content-type": "text/plain" }, "/relay/a/", "content.txt"],
  [{ "content-type": "application/octet-stream" }, "/relay/a/data", "data"],
  [{ "content-disposition": 'attachment; filename="a/b c.pdf"' }, "/relay/a/x", "a_b_c.pdf"],
])("%j at %s is saved as %s", (headers, path, name) => {
  expect(fileName(new Headers(headers), path)).toBe(name);
});
