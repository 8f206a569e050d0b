import { useEffect, useRef, type ReactNode } from "react";
import { indentJson } from "@/components/api/read-preview";
import { Notice } from "@/components/ui/notice";
import { contentKind, mediaType } from "./content-kind";
import type { Answer } from "./read-answer";

const LABEL = "The API’s answer";

/** Shows someone else's content on the origin that holds the session, so none of it may run as this page. */
export function ContentView({ answer }: { answer: Answer }): ReactNode {
  const { headers, progress, size, text, clipped } = answer;
  const type = mediaType(headers);
  const kind = contentKind(type);
  if (size === 0) return null;
  if (kind === "text") {
    return (
      <pre
        role="group"
        aria-label={LABEL}
        tabIndex={0}
        className="max-h-[60vh] overflow-y-auto rounded-lg border bg-canvas px-3 py-2 font-mono text-xs/5 wrap-anywhere whitespace-pre-wrap"
      >
        {clipped ? `${text}\n… (the download has the rest)` : progress === "whole" ? indentJson(text) : text}
      </pre>
    );
  }
  if (progress === "arriving") return null;
  if (kind === "file" || clipped) return <Notice>This cannot be shown here. Download it to open it.</Notice>;
  if (kind === "html") {
    // Pages that set no background expect a white one.
    const frame = "h-[60vh] w-full rounded-lg border bg-[white] scheme-light";
    return <iframe title={LABEL} sandbox="" referrerPolicy="no-referrer" srcDoc={text} className={frame} />;
  }
  return <Media kind={kind} type={type} chunks={answer.chunks} />;
}

type MediaProps = { kind: "svg" | "image" | "audio" | "video"; type: string; chunks: Answer["chunks"] };

function Media({ kind, type, chunks }: MediaProps): ReactNode {
  const element = useRef<HTMLImageElement & HTMLVideoElement>(null);
  useEffect(() => {
    const media = element.current;
    if (!media) return undefined;
    const blob = new Blob(chunks, { type });
    if (kind === "svg") {
      // Opened in a tab, a blob URL would run the SVG's scripts as this origin. A data URL has no origin.
      const reader = new FileReader();
      reader.addEventListener("load", () => (media.src = String(reader.result)));
      reader.readAsDataURL(blob);
      return () => reader.abort();
    }
    const url = URL.createObjectURL(blob);
    media.src = url;
    return () => URL.revokeObjectURL(url);
  }, [kind, type, chunks]);

  const box = "mx-auto max-h-[70vh] max-w-full rounded-lg";
  if (kind === "image" || kind === "svg") return <img ref={element} alt={LABEL} className={box} />;
  const Player = kind;
  return <Player ref={element} controls aria-label={LABEL} className={`${box} w-full`} />;
}
