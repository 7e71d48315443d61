import { runScenarios } from "../engines/scenarios.js";
import { MODELS } from "../engines/targets.js";

runScenarios(MODELS);
