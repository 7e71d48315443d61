import { AutoCloseInputStream } from "../../../src/io/AutoCloseInputStream";
import { hexByte } from "../../../src/io/bytes";
import { refusal } from "../../../src/io/error";
import { Code } from "../../../src/protocol/codes";
import { toUtf8 } from "../../../src/protocol/text";
import { ObjectSink } from "../../../src/session/IncomingBody";
import { announce, Entry, Names, ObjectStore } from "../../../src/stores/ObjectStore";
import { Readers, Reading } from "../readers";
import { FatFolder } from "./FatFolder";
import { FatVolume, SdOptions } from "./FatVolume";
import { makeOwnFolder, OWN_FOLDER, promote, recover, stageAt } from "./staging";

/** FAT's 255, if each byte has to be spelled with three. */
const MAX_NAME = 85;

/**
 * Kaluma's FAT takes names for code page 437, refuses some signs, and drops a name's last dots and
 * spaces. All those are spelled as in a URL. "%" stays, so a name on the card leads to itself.
 */
function onCard(path: string): string {
  // Kaluma's encodeURIComponent spells each half of an emoji by itself.
  const spell = (signs: string): string =>
    toUtf8(signs).replace(/[^]/g, (byte) => "%" + hexByte(byte.charCodeAt(0)));
  return "/" + path.replace(/[^ -~]+|["*:<>?|\\]|[. ](?=\/|$)/g, spell);
}

/** FAT takes no notice of case. */
const keyOf = (path: string): string => onCard(path).toUpperCase();

/**
 * No path leads to a name that a computer has written beyond ASCII, or with a last dot. With ASCII's
 * substitute in those places it is no plain name, so a listing tells the peer of an unnamed file.
 */
function nameOf(entry: FatFolder): string {
  return (entry.longName() || entry.shortName()).replace(/[^ -~]|[. ]$|^$/g, "\x1a");
}

function expectIntact(reading: Reading): void {
  if (!reading.intact) throw refusal(Code.Conflict, "It has changed");
}

/** An SD card on SPI. A body is staged in a hidden folder, then renamed. */
export class CardStore implements ObjectStore {
  readonly maxName = MAX_NAME;
  readonly interrupted?: boolean;
  private readonly volume: FatVolume;
  private readonly arriving: string[] = [];
  private readonly readers = new Readers();
  private staged = 0;
  private hasOwnFolder = false;

  constructor(options: SdOptions) {
    this.volume = new FatVolume(options);
    try {
      this.interrupted = this.volume.mountOnce() && recover(this.volume);
    } catch (error) {
      // Each request will fail in its turn. The rest of the program can still run.
      console.log("obex: " + error);
    }
  }

  exposes(name: string): boolean {
    return name.toUpperCase() !== OWN_FOLDER;
  }

  trouble(): string | undefined {
    return this.volume.complaint;
  }

  stat(path: string): Entry | undefined {
    return this.mounted().entry(onCard(path));
  }

  create(path: string): ObjectSink {
    const volume = this.mounted();
    if (!this.hasOwnFolder) makeOwnFolder(volume);
    this.hasOwnFolder = true;
    const stage = stageAt(this.staged++);
    let id = volume.openFile(stage, true);
    const arrived = announce(this.arriving, keyOf(path));
    function closeOnce(): void {
      const open = id;
      id = -1;
      if (open >= 0) volume.closeFile(open, true);
    }
    return {
      synchronous: true,
      write(body) {
        volume.writeAll(id, body.bytes, body.start, body.end - body.start);
        body.drain();
      },
      commit: (done) => {
        closeOnce();
        this.readers.fail(keyOf(path));
        promote(volume, stage, onCard(path));
        arrived();
        done();
      },
      abort() {
        arrived();
        closeOnce();
        volume.erase(stage);
      },
    };
  }

  receiving(path: string): boolean {
    return this.arriving.indexOf(keyOf(path)) >= 0;
  }

  open(path: string): AutoCloseInputStream {
    const { volume, readers } = this;
    const entry = this.stat(path);
    if (!entry || entry.folder) throw refusal(Code.NotFound, "Not found");
    let id = volume.openFile(onCard(path));
    let reached = 0;
    const reading = readers.begin(keyOf(path));

    function readOn(buffer: Uint8Array, offset: number, length: number): number {
      const count = volume.use((fat) => fat.read(id, buffer, buffer.byteOffset + offset, length));
      reached += count;
      return count;
    }

    // Kaluma's FAT ignores a position, so the way to one is to read up to it.
    function readAt(position: number, buffer: Uint8Array, offset: number, length: number): number {
      expectIntact(reading);
      if (position < reached) {
        volume.closeFile(id);
        id = volume.openFile(onCard(path));
        reached = 0;
      }
      while (reached < position)
        if (!readOn(buffer, offset, Math.min(position - reached, length))) return 0;
      return readOn(buffer, offset, length);
    }

    function close(): void {
      readers.end(reading);
      volume.closeFile(id);
    }

    return new AutoCloseInputStream({ readAt, close }, 0, entry.size);
  }

  remove(path: string): void {
    const entry = this.stat(path);
    if (!entry) throw refusal(Code.NotFound, "Not found");
    const { volume } = this;
    // Kaluma's FAT has no error of its own for this.
    if (entry.folder && volume.use(() => volume.folderAt(onCard(path)).advance()))
      throw refusal(Code.PreconditionFailed, "Not empty");
    volume.erase(onCard(path));
    this.readers.fail(keyOf(path));
  }

  names(folder: string): Names {
    const volume = this.mounted();
    let place: FatFolder | undefined = volume.folderAt(onCard(folder));
    const reading = this.readers.begin(keyOf(folder));
    const close = (): void => {
      if (place) this.readers.end(reading);
      place = undefined;
    };
    return {
      next() {
        // The clusters of a folder that has been removed may hold anything by now.
        expectIntact(reading);
        const name = place && volume.use(() => (place!.advance() ? nameOf(place!) : undefined));
        if (!name) close();
        return name;
      },
      entry: () => place!.entry(),
      close,
    };
  }

  mkdir(path: string): void {
    this.mounted().makeFolder(onCard(path));
  }

  private mounted(): FatVolume {
    if (this.volume.mountOnce()) recover(this.volume);
    return this.volume;
  }
}
