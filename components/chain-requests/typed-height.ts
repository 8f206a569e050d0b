/** Why typed text is not a block that lies ahead of `height`, if it is not. */
export function futureHeightError(text: string, height: number): string | undefined {
  if (!/^\d{1,15}$/.test(text.trim())) return `Enter a block number, such as ${height + 100}`;
  return Number(text) > height ? undefined : `The chain is already at block ${height}. Choose a later one`;
}
