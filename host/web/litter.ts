import { isJunk } from "junk";

/** What `junk` leaves to its users. */
const MORE = [
  /^\.(git|hg|svn|idea|vscode)$/,
  // Vim's later swap files, Emacs's locks and saves, Kate's swap files, and the offices' locks.
  /^\..+\.sw[m-o]$|^\.#|^#.+#$|\.kate-swp$|^\.~lock\..+#$|^~\$/,
  /^(\.directory|\.fseventsd|\.localized|\.TemporaryItems|\.Trash-\d+)$/,
  /^(\$RECYCLE\.BIN|System Volume Information)$/i,
];

/** Whether a desktop, an editor or version control makes a file or folder of this name unasked. */
export const isLitter = (name: string): boolean =>
  isJunk(name) || MORE.some((pattern) => pattern.test(name));
