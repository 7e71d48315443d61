import { fileServices } from "../../../src/profiles/fileServices";
import { FsStore } from "../FsStore";
import { configuredUart, start } from "./start";

start(configuredUart(), fileServices(new FsStore({ exclusive: true })));
