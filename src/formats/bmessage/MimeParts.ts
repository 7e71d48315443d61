import { trimBytes } from "../byteText";
import { Base64Decoder, fromQuoted, parameterOf } from "./mimeCoding";

const MAX_DEPTH = 8;

/** The parts of a MIME source: where each begins, what it is, and how it is encoded. */
export class MimeParts {
  /** Of the text that was begun last. */
  partCharset = "";
  private contentType = "";
  private transfer = "";
  private base64?: Base64Decoder;
  private boundaries: string[] = [];

  /** Whether the message's own headers have announced parts, so that any others are a part's. */
  hasParts(): boolean {
    return this.boundaries.length > 0;
  }

  /** Whether a line is a boundary, and then whether another part follows it. */
  boundaryAt(piece: string): "opens" | "closes" | undefined {
    const line = this.hasParts() ? trimBytes(piece) : "";
    const opens = this.boundaries.indexOf(line) >= 0;
    const closes = line.substr(-2) === "--" && this.boundaries.indexOf(line.slice(0, -2)) >= 0;
    return opens ? "opens" : closes ? "closes" : undefined;
  }

  forgetHeaders(): void {
    this.contentType = this.transfer = "";
  }

  noteHeader(name: string, value: string): void {
    if (name === "content-type") this.contentType = value;
    if (name === "content-transfer-encoding") this.transfer = value.toLowerCase();
  }

  /**
   * Begins what the noted headers describe. Returns undefined for a text, or else the line that
   * stands for the part, which may be "".
   * @param afterText then HTML only says the same again
   */
  openPart(afterText: boolean): string | undefined {
    const { contentType } = this;
    const type = trimBytes(contentType.split(";")[0]).toLowerCase() || "text/plain";
    const boundary = parameterOf(contentType, "boundary");
    // Android calls its parts "application/vnd.wap.multipart.related", so the boundary decides.
    if (boundary) this.boundaries = this.boundaries.concat("--" + boundary).slice(-MAX_DEPTH);
    if (boundary || type === "application/smil" || (type === "text/html" && afterText)) return "";
    if (type.substr(0, 5) !== "text/")
      return "<" + (parameterOf(contentType, "name") || "attachment") + ">\n";
    this.partCharset = parameterOf(contentType, "charset");
    this.base64 = this.transfer === "base64" ? new Base64Decoder() : undefined;
    return undefined;
  }

  /** @param end "\n" if the piece ends a line, or else "" */
  decodePiece(piece: string, end: string): string {
    if (this.base64) return this.base64.decode(piece);
    if (this.transfer !== "quoted-printable") return piece + end;
    const soft = end && trimBytes(piece).substr(-1) === "=";
    return soft ? fromQuoted(piece.substr(0, piece.lastIndexOf("="))) : fromQuoted(piece) + end;
  }
}
