// The parts of a Bangle.js 2 that the app uses. The build never renames what is declared here.

/** An app's ID.info. */
interface EspruinoAppRecord {
  src?: string;
  /** Names with commas between them. */
  files?: string;
  data?: string;
}

interface BangleRectangle {
  x: number;
  y: number;
  x2: number;
  y2: number;
}

interface BangleGraphics {
  theme: { fg: number; bg: number; fgH: number; bgH: number };
  reset(): this;
  clear(): this;
  setColor(colour: number): this;
  setFont(name: string): this;
  setFontAlign(x: number, y: number): this;
  stringWidth(text: string): number;
  drawString(text: string, x: number, y: number): this;
  clearRect(area: BangleRectangle): this;
  drawRect(x: number, y: number, x2: number, y2: number): this;
  fillRect(x: number, y: number, x2: number, y2: number): this;
}

declare const g: BangleGraphics;
declare const Bangle: {
  appRect: BangleRectangle;
  loadWidgets(): void;
  drawWidgets(): void;
  showClock(): void;
  setUI(options: { mode: "custom"; back(): void; remove(): void }): void;
};
