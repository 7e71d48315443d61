// As much of a Bangle.js 2 as the app needs. Of its screen, only the text is kept.

interface Ui {
  remove?(): void;
}

const SIDE = 176;
const WIDGET_BAR = 24;
/** A font's name begins with the width of its widest character. Most are narrower. */
const USUAL_WIDTH = 0.85;
const FIRST_FONT = "6x8";

/** Fills `Bangle` in, and returns `g`. */
export function installWatch(bangle: object, lines: string[]): object {
  let ui: Ui | undefined;
  let font = FIRST_FONT;
  const clear = (): void => void (lines.length = 0);
  const nothing = (): void => {};

  function setUI(next?: Ui): void {
    const last = ui;
    ui = next;
    last?.remove?.();
  }

  const drawing: Record<string, (text: string) => unknown> = {
    reset: () => (font = FIRST_FONT),
    setFont: (name) => (font = name),
    drawString: (text) => lines.push(text),
    clear,
    clearRect: clear,
    setColor: nothing,
    drawRect: nothing,
    fillRect: nothing,
  };
  const g: Record<string, unknown> = {
    theme: {},
    stringWidth: (text: string) => text.length * parseInt(font) * USUAL_WIDTH,
  };
  for (const [name, draw] of Object.entries(drawing)) g[name] = (text: string) => (draw(text), g);

  clear();
  Object.assign(bangle, {
    appRect: { x: 0, y: WIDGET_BAR, x2: SIDE - 1, y2: SIDE - 1 },
    loadWidgets: nothing,
    drawWidgets: nothing,
    setUI,
    showClock: () => (setUI(), clear()),
  });
  return g;
}
