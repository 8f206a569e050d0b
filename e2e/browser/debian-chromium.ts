import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { LaunchOptions } from "@playwright/test";
import { cacheFolder, fillOnce } from "@/lib/cli/bootstrap/cache-folder.mjs";
import { run } from "@/lib/cli/bootstrap/run.mjs";

const PACKAGES = ["chromium", "chromium-common", "fonts-liberation"];

/** Unpacks Debian's Chromium into the cache, with the libraries that this machine lacks. It needs no root. */
export async function debianChromium(): Promise<Pick<LaunchOptions, "executablePath" | "env">> {
  const folder = join(cacheFolder(), `chromium-${process.arch}`);
  await fillOnce(folder, "Fetch Debian's Chromium", () => unpack(folder));
  const libraries = join(folder, "usr/lib");
  const byMachine = readdirSync(libraries).filter((name) => name.endsWith("-linux-gnu"));
  const paths = byMachine.flatMap((name) => [join(libraries, name), join(libraries, name, "pulseaudio")]);
  return {
    executablePath: join(libraries, "chromium/chromium"),
    env: { ...process.env, LD_LIBRARY_PATH: paths.join(":"), FONTCONFIG_FILE: join(folder, "fonts.conf") },
  };
}

async function unpack(folder: string): Promise<void> {
  const apt = join(folder, "apt");
  const [lists, archives] = [join(apt, "lists"), join(apt, "archives")];
  for (const path of [lists, archives]) mkdirSync(join(path, "partial"), { recursive: true });
  const settings = [`Dir::State::lists=${lists}`, `Dir::Cache=${apt}`, "Debug::NoLocking=1"];
  const aptGet = (...args: string[]): Promise<void> =>
    run("apt-get", [...settings.flatMap((setting) => ["-o", setting]), ...args], { quiet: true });

  await aptGet("update");
  await aptGet("install", "--yes", "--download-only", "--reinstall", "--no-install-recommends", ...PACKAGES);
  for (const name of readdirSync(archives).filter((file) => file.endsWith(".deb")))
    await run("dpkg-deb", ["--extract", join(archives, name), folder], { quiet: true });
  rmSync(apt, { recursive: true });
  writeFileSync(
    join(folder, "fonts.conf"),
    '<fontconfig><dir prefix="relative">usr/share/fonts</dir><cachedir prefix="xdg">fontconfig</cachedir></fontconfig>',
  );
}
