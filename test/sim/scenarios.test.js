import { runScenarios, SCENARIOS } from "../engines/scenarios.js";
import { MODELS } from "../engines/targets.js";
import { IN_FULL } from "../support/sweeps.js";

/** The others each build programs of their own, which takes seconds. */
const QUICK = /^(flash\.sh saves|garbage|password|the runtime's quirks)/;
const chosen = Object.entries(SCENARIOS).filter(([name]) => IN_FULL || QUICK.test(name));
const left = Object.keys(SCENARIOS).length - chosen.length;
if (left) console.log(`${left} more scenarios run in test:sweeps`);

runScenarios(MODELS, { scenarios: Object.fromEntries(chosen) });
