import { runFileServer } from "../../firmware";
import { StorageStore } from "../StorageStore";
import { configuredUart } from "./port";

// No other program runs here that could see a file grow.
runFileServer(configuredUart(), new StorageStore({ inPlace: true }));
