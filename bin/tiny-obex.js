#!/usr/bin/env node
import { main } from "../dist/lib/host/cli/main.js";

await main(process.argv);
