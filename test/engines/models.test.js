import { runScenarios } from "./scenarios.js";
import { MODELS } from "./targets.js";

runScenarios(MODELS);
