/** Scrolls a link or a tab to the middle of its strip. Sideways only, so that the page keeps its own scroll position. */
export function bringIntoStrip(item: HTMLElement | null): void {
  const strip = item?.closest("nav, [role=tablist]");
  if (item && strip) strip.scrollLeft = item.offsetLeft - (strip.clientWidth - item.offsetWidth) / 2;
}
