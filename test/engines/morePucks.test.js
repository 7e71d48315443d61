// The versions that puck.test.js leaves.

import { runOnPucks } from "./puckScenarios.js";
import { PUCKS } from "./targets.js";

runOnPucks(PUCKS.slice(2));
