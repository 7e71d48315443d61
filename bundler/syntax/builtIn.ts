// The names that the runtimes bring along.

import { BoardName } from "../boards";

const MODULES: Record<BoardName, RegExp> = {
  // Each board has some of these. Only the board can say which.
  espruino:
    /^(Storage|Flash|fs|heatshrink|crypto|neopixel|net|http|dgram|tls|Wifi|NetworkJS|TelnetServer|ESP8266|WIZnet|CC3000|tv|tensorflow|timer)$/,
  kaluma:
    /^(events|gpio|led|button|pwm|adc|i2c|spi|uart|graphics|at|storage|wifi|stream|net|http|url|rp2|rtc|path|flash|fs|vfs_lfs|vfs_fat|sdcard|wdt|pico_cyw43)$/,
};

const ON_BOTH = `Array ArrayBuffer Boolean DataView Date Error Float32Array Float64Array Function HIGH
  Infinity Int16Array Int32Array Int8Array JSON LOW Math NaN Number Object Promise ReferenceError
  RegExp String SyntaxError TypeError Uint16Array Uint32Array Uint8Array Uint8ClampedArray
  analogRead analogWrite atob btoa clearInterval clearTimeout clearWatch console decodeURIComponent
  digitalRead digitalWrite encodeURIComponent eval global globalThis isFinite isNaN parseFloat
  parseInt pinMode print process require setInterval setTimeout setWatch`;

export const KALUMA_GLOBALS = `${ON_BOTH} BigInt BigInt64Array BigUint64Array CHANGE EvalError
  FALLING HIGH_LEVEL INPUT INPUT_PULLDOWN INPUT_PULLUP LOW_LEVEL Map OUTPUT Proxy RISING RangeError
  Reflect Set Symbol SystemError TextDecoder TextEncoder URIError WeakMap WeakSet attachInterrupt
  board decodeURI delay delayMicroseconds detachInterrupt digitalToggle disableInterrupts
  enableInterrupts encodeURI escape micros millis noTone pulseRead pulseWrite seed storage tone
  unescape`.split(/\s+/);

/** Each board has some of these. */
const ESPRUINO_GLOBALS = `${ON_BOTH} AES ArrayBufferView Bangle Bluetooth E ESP32 File Graphics
  InternalError Jolt LoopbackA LoopbackB Modules NRF OneWire Pin Pixl Puck Server Socket StorageFile
  Telnet Terminal USB Uint24Array VIBRATE WIDGETS Waveform changeInterval digitalPulse dump echo edit
  g getPinMode getSerial getTime load peek16 peek32 peek8 poke16 poke32 poke8 reset save
  setBusyIndicator setDeepSleep setSleepIndicator setTime shiftOut trace url`.split(/\s+/);
const PIN_OR_PORT = /^([A-H]\d+|(LED|BTN|Serial|SPI|I2C)\d*)$/;

export const isBuiltInModule = (name: string, board: BoardName): boolean =>
  MODULES[board].test(name);

export const isRuntimeGlobal = (name: string, board: BoardName): boolean =>
  board === "kaluma"
    ? KALUMA_GLOBALS.includes(name)
    : ESPRUINO_GLOBALS.includes(name) || PIN_OR_PORT.test(name);
