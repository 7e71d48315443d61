import { runFileServer } from "../../firmware";
import { FsStore } from "../FsStore";
import { configuredUart } from "./port";

runFileServer(configuredUart(), new FsStore());
