// The app's one screen, for 176 by 176 pixels.

export interface Transfer {
  name: string;
  sending: boolean;
  bytes: number;
  total?: number;
}

/** What the screen shows. */
export interface View {
  /** The watch's own name. */
  name: string;
  link: string;
  transfer?: Transfer;
  /** The latest first. */
  arrived: string[];
  received: number;
  sent: number;
}

export const LISTED = 3;

/** From the top of the app's area. */
const enum Row {
  Link = 26,
  Transfer = 46,
  Bar = 63,
  BarEnd = 79,
  Totals = 86,
  Arrived = 103,
  Height = 16,
}
const MARGIN = 4;

function inUnits(bytes: number): string {
  return bytes < 1000 ? bytes + " B" : Math.round(bytes / 1000) + " kB";
}

/** A name that is too wide loses its start, since logs differ in their ends. */
function drawLine(label: string, name: string, row: number): void {
  const { x, y, x2 } = Bangle.appRect;
  let text = label + name;
  for (let cut = 1; g.stringWidth(text) > x2 - x - 2 * MARGIN; cut++)
    text = label + ".." + name.substr(cut);
  g.drawString(text, x + MARGIN, y + row);
}

function drawTransfer({ name, sending, bytes, total }: Transfer): void {
  const { x, y, x2 } = Bangle.appRect;
  const left = x + MARGIN;
  const right = x2 - MARGIN;
  drawLine(sending ? "Sending " : "Getting ", E.asUTF8(name), Row.Transfer);
  const end = total ? left + ((right - left) * bytes) / total : left;
  g.setColor(g.theme.bgH).fillRect(left, y + Row.Bar, end, y + Row.BarEnd);
  g.setColor(g.theme.fg).drawRect(left, y + Row.Bar, right, y + Row.BarEnd);
  const figures = inUnits(bytes) + (total ? " of " + inUnits(total) : "");
  g.drawString(figures, left + MARGIN, y + Row.Bar + 2);
}

export function draw(view: View): void {
  const area = Bangle.appRect;
  g.reset().clearRect(area).setFont("12x20");
  drawLine("", view.name, 2);
  g.setFont("6x15");
  drawLine("", view.link, Row.Link);
  if (view.transfer) drawTransfer(view.transfer);
  else drawLine("", "Sharing files while open", Row.Transfer);
  drawLine("", "Sent " + view.sent + ", received " + view.received, Row.Totals);
  view.arrived.forEach((name, index) =>
    drawLine("+ ", E.asUTF8(name), Row.Arrived + index * Row.Height),
  );
}
