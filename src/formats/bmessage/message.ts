/** What both a listing and a message itself tell. Text that the phone leaves out is "". */
export interface Envelope {
  /** "SMS_GSM", "SMS_CDMA", "MMS", "EMAIL" or "IM". */
  type: string;
  /** A number, or an e-mail address. */
  sender: string;
  senderName: string;
  recipient: string;
  recipientName: string;
  read?: boolean;
}

export interface Message extends Envelope {
  folder: string;
  /** Of an MMS or an e-mail, its MIME source, unless it was read as `plain`. */
  text: string;
  /** Of an MMS or an e-mail that has one, if it was read as `plain`. */
  subject?: string;
  /** Set if there was more text than `maxText`. */
  truncated?: boolean;
}

/** The line that ends a message's text. In the text itself it has a slash in front. */
export const END_OF_TEXT = "END:MSG";
