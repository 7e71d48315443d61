// A maker's program, whose store has to count the free space before each file.
import { checkedServer, files, uart } from "tiny-obex/kaluma";

files(uart(0, 115200), { parts: [checkedServer()] });
