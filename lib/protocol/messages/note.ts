import { type Address, decodeAbiParameters, type Hex, parseAbiParameters } from "viem";

/** Of UTF-8. */
export const MAX_NOTE_BYTES = 280;

/** Reads the `data` of a message that a `NoteBoard` sent. */
export function decodeNote(data: Hex): { author: Address; text: string } {
  const [author, text] = decodeAbiParameters(parseAbiParameters("address, string"), data);
  return { author, text };
}
