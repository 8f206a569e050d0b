/** Shares one load between callers, and its result for `seconds`. A failure is kept for a second at most. */
export function cached<T>(seconds: number, load: () => Promise<T>): () => Promise<T> {
  let last: Promise<T> | undefined;
  let until = 0;
  return () => {
    if (last && Date.now() < until) return last;
    until = Infinity;
    last = load();
    last.then(
      () => (until = Date.now() + seconds * 1000),
      () => (until = Date.now() + 1000),
    );
    return last;
  };
}
