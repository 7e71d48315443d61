// Which browsers reach boards, by MDN's compatibility data.

const NO_ADAPTER = "This browser finds no Bluetooth adapter, or its settings forbid using one.";
const NO_SERIAL =
  "This browser has no Web Serial. Chrome, Edge and Firefox have it on a computer, and Chrome on Android.";

function aboutBluetooth(): string {
  const { userAgent, maxTouchPoints } = navigator;
  // An iPad says that it is a Mac.
  if (/iPhone|iPad/.test(userAgent) || (/Macintosh/.test(userAgent) && maxTouchPoints > 1))
    return "On an iPhone or iPad, neither Safari nor Chrome has Web Bluetooth. The Bluefy browser has.";
  if (/Android/.test(userAgent))
    return "This browser has no Web Bluetooth. Chrome and Samsung Internet have it on Android.";
  if (/Linux/.test(userAgent))
    return "On Linux, Web Bluetooth is in Chrome and Edge only, and is off until you turn on chrome://flags/#enable-experimental-web-platform-features.";
  return "This browser has no Web Bluetooth. Chrome and Edge have it on Windows and macOS, and Chrome on Android and ChromeOS.";
}

/** What to tell a user whose browser lacks a link, if it does. */
export async function browserAdvice(): Promise<string> {
  const { bluetooth, serial } = navigator;
  if (!isSecureContext) return "Browsers reach boards only from a page on HTTPS or on localhost.";
  const absent = (await bluetooth?.getAvailability?.().catch(() => true)) === false;
  return [!bluetooth && aboutBluetooth(), absent && NO_ADAPTER, !serial && NO_SERIAL]
    .filter(Boolean)
    .join(" ");
}
