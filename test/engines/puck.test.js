// The last release and one other version. morePucks.test.js has the rest, for a second processor.

import { runOnPucks } from "./puckScenarios.js";
import { PUCKS } from "./targets.js";

runOnPucks(PUCKS.slice(0, 2));
