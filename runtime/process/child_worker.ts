/** The entry of an actor's thread, in a child whose main thread holds its serial ports. @module */
import { workerData } from "node:worker_threads";
import { serve } from "./child.ts";

serve(workerData, workerData.pages);
