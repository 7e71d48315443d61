// What the user has chosen or dropped, as a tree.

/** Reading is put off, so that what cannot be read fails alone. */
export type Picked =
  { name: string; read(): Promise<File> } | { name: string; children(): Promise<Picked[]> };

const ofFile = (file: File): Picked => ({ name: file.name, read: async () => file });

async function childrenOf(folder: FileSystemDirectoryEntry): Promise<Picked[]> {
  const reader = folder.createReader();
  const children: Picked[] = [];
  // Chrome gives a hundred at a time.
  for (;;) {
    const some = await new Promise<FileSystemEntry[]>((ok, fail) => reader.readEntries(ok, fail));
    if (!some.length) return children.sort((a, b) => a.name.localeCompare(b.name));
    children.push(...some.map(ofEntry));
  }
}

function ofEntry(entry: FileSystemEntry): Picked {
  const { name } = entry;
  return entry.isDirectory
    ? { name, children: () => childrenOf(entry as FileSystemDirectoryEntry) }
    : {
        name,
        read: () => new Promise((ok, fail) => (entry as FileSystemFileEntry).file(ok, fail)),
      };
}

/** It must be called during the drop, after which the browser empties the list. */
export function dropped({ items }: DataTransfer): Picked[] {
  return [...items].flatMap((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry ? [ofEntry(entry)] : file ? [ofFile(file)] : [];
  });
}

/** A chooser gives a folder as all its files, each with its path. */
export function chosen(files: File[], depth = 0): Picked[] {
  const folders = new Map<string, File[]>();
  const picked: Picked[] = [];
  for (const file of files) {
    const name = file.webkitRelativePath.split("/").slice(0, -1)[depth];
    if (name === undefined) picked.push(ofFile(file));
    else if (folders.has(name)) folders.get(name)!.push(file);
    else {
      folders.set(name, [file]);
      picked.push({ name, children: async () => chosen(folders.get(name)!, depth + 1) });
    }
  }
  return picked;
}
