// A maker's program, whose store shares its volume with other writers.
import { checkedServer, files, uart } from "tiny-obex/kaluma";

files(uart(0, 115200), { parts: [checkedServer()] });
