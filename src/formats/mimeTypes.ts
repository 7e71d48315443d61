// A phone's inbox goes by Type. The table is a string because objects are dear on a board.
const TYPES =
  " txt:text/plain log:text/plain md:text/plain csv:text/csv html:text/html htm:text/html" +
  " xml:text/xml vcf:text/x-vcard vcs:text/x-vcalendar ics:text/calendar" +
  " json:application/json pdf:application/pdf zip:application/zip" +
  " jpg:image/jpeg jpeg:image/jpeg png:image/png gif:image/gif bmp:image/bmp webp:image/webp" +
  " svg:image/svg+xml mp3:audio/mpeg wav:audio/x-wav ogg:audio/ogg mp4:video/mp4 ";

export const VCARD_TYPE = "text/x-vcard";

/** The MIME type that a name's extension stands for. */
export function typeOfName(name: string): string {
  const dot = name.lastIndexOf(".");
  const key = ` ${name.substr(dot + 1).toLowerCase()}:`;
  const at = dot < 0 || key.lastIndexOf(" ") ? -1 : TYPES.indexOf(key);
  if (at < 0) return "application/octet-stream";
  return TYPES.substring(at + key.length, TYPES.indexOf(" ", at + 1));
}
