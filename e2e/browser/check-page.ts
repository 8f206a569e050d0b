import { AxeBuilder } from "@axe-core/playwright";
import { expect, type Page } from "@playwright/test";

const WIDTHS = [1440, 375];

const COLOUR_RULES = ["color-contrast", "link-in-text-block"];

async function violations(page: Page, coloursOnly: boolean): Promise<string[]> {
  // Legacy mode skips a second page that only serves cross-origin frames, and there are none.
  const axe = new AxeBuilder({ page }).setLegacyMode().options({ resultTypes: ["violations"] });
  const results = await (coloursOnly ? axe.withRules(COLOUR_RULES) : axe).analyze();
  return results.violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

function widest(page: Page): Promise<number> {
  return page.evaluate(() => {
    const boxes = [document.documentElement, ...document.querySelectorAll("[role$=dialog]")];
    return Math.max(...boxes.map((box) => box.scrollWidth));
  });
}

/**
 * Checks the page as it stands, open dialogs included, with axe and for overflow: wide and narrow,
 * light and dark. It leaves the page at the size it had, in the light theme.
 * With `BROWSER_SCREENSHOTS` set to a folder, it also saves a picture of each width there.
 */
export async function checkPage(page: Page, name: string = page.url()): Promise<void> {
  await expect(page.getByRole("heading").first()).toBeVisible();
  await expect(page.locator("[data-loading]")).toHaveCount(0);
  const size = page.viewportSize();
  for (const width of WIDTHS) {
    await page.setViewportSize({ width, height: 900 });
    for (const colorScheme of ["dark", "light"] as const) {
      await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
      const view = `${name} at ${width} px, ${colorScheme}`;
      // A theme changes only colours, so the other rules need one run per width.
      expect.soft(await violations(page, colorScheme === "dark"), view).toEqual([]);
      expect.soft(await widest(page), view).toBeLessThanOrEqual(width);
    }
    const folder = process.env.BROWSER_SCREENSHOTS;
    if (folder)
      await page.screenshot({ path: `${folder}/${name.replace(/\W+/g, "-")}-${width}.png`, fullPage: true });
  }
  if (size) await page.setViewportSize(size);
}
