import { runScenarios } from "./scenarios.js";
import { PICO } from "./targets.js";

runScenarios([PICO], { withPeers: true });
