import { runInbox } from "../../firmware";
import { StorageStore } from "../StorageStore";
import { configuredUart } from "./port";

runInbox(configuredUart(), new StorageStore({ inPlace: true }));
