// The entry point of dist/layout.cjs, which holds Graphviz and runs on a thread of its own.
import { parentPort, workerData } from "node:worker_threads";
import { instance } from "@viz-js/viz";

void instance().then((viz) => parentPort?.postMessage(viz.renderString(String(workerData), { format: "svg" })));
