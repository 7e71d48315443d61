import { inboxService } from "../../../src/profiles/inbox";
import { configuredUart, firmwareStore, start } from "./start";

start(configuredUart(), [inboxService(firmwareStore())]);
