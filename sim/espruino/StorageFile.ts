/** What a StorageFile needs of Storage. */
export interface Chunks {
  read(name: string): string | undefined;
  write(name: string, data: string, offset: number, size: number): unknown;
  erase(name: string): void;
}

/** A page of 4 KB, less a file's header. */
const CHUNK_SIZE = 4064;
const MAX_NAME = 27;

/** `Storage.open`: text in the files NAME\1, NAME\2, …, which ends at the first 0xFF. */
export class StorageFile {
  private position = 0;

  constructor(
    private readonly chunks: Chunks,
    private readonly name: string,
    private mode: string,
  ) {
    if (!["r", "w", "a"].includes(mode)) throw new Error(`Invalid mode "${mode}"`);
    if (mode === "w") this.eraseChunks();
    if (mode === "a") this.position = this.getLength();
  }

  getLength(): number {
    return this.content().length;
  }

  read(length: number): string | undefined {
    if (this.mode !== "r") throw new Error("Can't read in this mode");
    const piece = this.content().slice(this.position, this.position + length);
    this.position += piece.length;
    return piece || undefined;
  }

  readLine(): string | undefined {
    return this.read(this.content().slice(this.position).indexOf("\n") + 1 || Infinity);
  }

  write(data: unknown): void {
    if (this.mode !== "w" && this.mode !== "a") throw new Error("Can't write in this mode");
    for (let text = String(data); text;) {
      const name = this.chunkName(Math.floor(this.position / CHUNK_SIZE));
      // A chunk that has been erased meanwhile is begun again, though those before it are gone.
      if (!this.chunks.read(name)) this.position -= this.position % CHUNK_SIZE;
      const offset = this.position % CHUNK_SIZE;
      const piece = text.slice(0, CHUNK_SIZE - offset);
      this.chunks.write(name, piece, offset, CHUNK_SIZE);
      this.position += piece.length;
      text = text.slice(piece.length);
    }
  }

  erase(): void {
    this.eraseChunks();
    this.mode = "";
  }

  private eraseChunks(): void {
    for (let index = 0; this.chunks.read(this.chunkName(index)); index++)
      this.chunks.erase(this.chunkName(index));
  }

  private content(): string {
    let text = "";
    for (let index = 0, chunk; (chunk = this.chunks.read(this.chunkName(index))); index++)
      text += chunk;
    return text.split("\xff", 1)[0];
  }

  private chunkName(index: number): string {
    return this.name.slice(0, MAX_NAME) + String.fromCharCode(index + 1);
  }
}
