export type ContentKind = "text" | "html" | "svg" | "image" | "audio" | "video" | "file";

/** Media types are listed one by one: a browser runs scripts in anything that it reads as XML, such as `audio/x+xml`. */
const KINDS: [RegExp, ContentKind][] = [
  [/^image\/(png|jpeg|gif|webp|avif|bmp)$/, "image"],
  [/^audio\/(mpeg|mp4|aac|ogg|opus|wav|x-wav|webm|flac)$/, "audio"],
  [/^video\/(mp4|webm|ogg|quicktime)$/, "video"],
  [/^image\/svg\+xml$/, "svg"],
  [/^(text\/html|application\/xhtml\+xml)$/, "html"],
  [/^$|^text\/|^application\/(.*[+-])?(json|ndjson|jsonl|xml|yaml|javascript)$/, "text"],
];

const EXTENSIONS: Record<string, string> = {
  plain: "txt",
  "event-stream": "txt",
  "svg+xml": "svg",
  mpeg: "mp3",
};

/** A Content-Type without its parameters. */
export function mediaType(headers: Headers): string {
  return (headers.get("content-type") ?? "").replace(/;.*/s, "").trim().toLowerCase();
}

export function contentKind(type: string): ContentKind {
  return KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? "file";
}

/** The origin's name for the content, or else the path's last segment with an extension for the type. */
export function fileName(headers: Headers, path: string): string {
  const given = /filename="?([^";]+)/i.exec(headers.get("content-disposition") ?? "")?.[1];
  const name = (given ?? path.replace(/\?.*/s, "").split("/").at(-1))?.replace(/[^\w.-]+/g, "_") || "content";
  const subtype = mediaType(headers).split("/")[1] ?? "";
  const extension = Object.hasOwn(EXTENSIONS, subtype) ? EXTENSIONS[subtype] : subtype;
  return name.includes(".") || !/^\w{2,4}$/.test(extension ?? "") ? name : `${name}.${extension}`;
}
