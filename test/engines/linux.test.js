import { runScenarios } from "./scenarios.js";
import { LINUX } from "./targets.js";

runScenarios([LINUX], { withPeers: true });
