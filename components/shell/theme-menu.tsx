"use client";

import { Contrast, Monitor, Moon, Sun } from "lucide-react";
import type { ReactNode } from "react";
import { IconButton } from "@/components/ui/button";
import { Menu, MenuChoices } from "@/components/ui/menu";
import { currentTheme, saveTheme } from "./theme";

const THEMES = [
  { value: "system", label: "System", icon: Monitor },
  { value: "light", label: "Light", icon: Sun },
  { value: "dark", label: "Dark", icon: Moon },
] as const;

export function ThemeMenu(): ReactNode {
  return (
    <Menu trigger={<IconButton icon={Contrast} label="Theme" />}>
      <ThemeChoices />
    </Menu>
  );
}

/** Mounted each time the menu opens, which is when it reads the theme. */
function ThemeChoices(): ReactNode {
  return <MenuChoices choices={THEMES} value={currentTheme()} onChange={saveTheme} />;
}
