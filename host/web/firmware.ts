import { withSettings } from "../../bundler/settings";

/** One of the builds that lie beside the page. All have checked transfers. */
export async function fetchFirmware(variant: string, password?: string): Promise<string> {
  const path = `firmware/${variant}${password ? "-password" : ""}.js`;
  const response = await fetch(path);
  if (!response.ok) throw new Error(`Cannot load ${path}: ${response.status}`);
  return withSettings(await response.text(), "espruino", { password: password || undefined });
}
