import { parentPort, workerData } from "node:worker_threads";
import { describeClient } from "./describe-client.js";

parentPort?.postMessage(describeClient(workerData as string));
