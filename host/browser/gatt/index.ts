import { ObexTransport } from "../../../src/session/ObexTransport";
import { GattLink } from "./link";
import { openNordicUart } from "./nordicUart";
import { openService } from "./service";

/** OBEX on the library's own service where a program serves it, and else on the Nordic UART one. */
export async function gattTransport(link: GattLink): Promise<ObexTransport> {
  return (await openService(link)) ?? openNordicUart(link);
}
