export type BoardName = "espruino" | "kaluma";
