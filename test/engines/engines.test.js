import { runScenarios } from "./scenarios.js";
import { MODELS, RUNTIMES } from "./targets.js";

runScenarios(MODELS);
runScenarios(RUNTIMES, { withPeers: true });
