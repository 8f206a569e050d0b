export type Theme = "system" | "light" | "dark";

const STORAGE_KEY = "meterlock.theme";

/** Runs in the head, before the first paint, so that a dark page never flashes white. */
export const APPLY_SAVED_THEME = `try{document.documentElement.dataset.theme=localStorage.getItem("${STORAGE_KEY}")||"system"}catch{}`;

export function currentTheme(): Theme {
  const { theme } = document.documentElement.dataset;
  return theme === "light" || theme === "dark" ? theme : "system";
}

export function saveTheme(theme: Theme): void {
  document.documentElement.dataset.theme = theme;
  localStorage.setItem(STORAGE_KEY, theme);
}
