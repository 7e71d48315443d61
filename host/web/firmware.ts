import { Settings, withSettings } from "../../bundler/settings";

/** One of the builds that lie beside the page. All have checked transfers. */
export async function fetchFirmware(variant: string, settings: Settings = {}): Promise<string> {
  const path = `firmware/${variant}${settings.password ? "-password" : ""}.js`;
  const response = await fetch(path);
  if (!response.ok) throw new Error(`Cannot load ${path}: ${response.status}`);
  return withSettings(await response.text(), "espruino", settings);
}
