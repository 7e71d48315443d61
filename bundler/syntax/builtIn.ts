// The names that the runtimes bring along.

import { BoardName } from "../boards";

const MODULES: Record<BoardName, RegExp> = {
  // Each board has some of these. Only the board can say which.
  espruino:
    /^(Storage|Flash|fs|heatshrink|crypto|neopixel|net|http|dgram|tls|Wifi|NetworkJS|TelnetServer|ESP8266|WIZnet|CC3000|tv|tensorflow|timer)$/,
  kaluma:
    /^(events|gpio|led|button|pwm|adc|i2c|spi|uart|graphics|at|storage|wifi|stream|net|http|url|rp2|rtc|path|flash|fs|vfs_lfs|vfs_fat|sdcard|wdt|pico_cyw43)$/,
};

const ESPRUINO_GLOBALS = new RegExp(
  `^(${[
    "[A-H]\\d+|(LED|BTN|Serial|SPI|I2C)\\d*|HIGH|LOW|NaN|Infinity|VIBRATE",
    "E|g|NRF|Bluetooth|USB|Bangle|Puck|Pixl|Jolt|ESP32|Terminal|WIDGETS|Modules|Graphics",
    "Array|ArrayBuffer|DataView|\\w+\\d+(Clamped)?Array|Boolean|Date|\\w*Error|Function|JSON|Math",
    "Number|Object|Promise|RegExp|String|Pin|OneWire|Waveform|File|AES",
    "global|globalThis|console|process|require|eval|print|trace|dump|load|save|reset|edit|echo",
    "(set|clear|change)(Timeout|Interval|Watch)|[gs]etTime|getSerial|set\\w+Indicator|setDeepSleep",
    "(analog|digital)(Read|Write|Pulse)|pinMode|getPinMode|shiftOut|(peek|poke)\\d+",
    "atob|btoa|parseInt|parseFloat|isNaN|isFinite|(en|de)codeURIComponent",
  ].join("|")})$`,
);

export const isBuiltInModule = (name: string, board: BoardName): boolean =>
  MODULES[board].test(name);

export const isEspruinoGlobal = (name: string): boolean => ESPRUINO_GLOBALS.test(name);
