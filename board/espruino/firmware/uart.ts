import { fileServices } from "../../../src/profiles/fileServices";
import { configuredUart, firmwareStore, start } from "./start";

start(configuredUart(), fileServices(firmwareStore()));
