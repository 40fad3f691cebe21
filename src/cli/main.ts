#!/usr/bin/env node
import { oldNodeAdvice } from "../api/setup/old-node.js";

// The rest is loaded afterwards, because an old Node fails on it without saying why.
const advice = oldNodeAdvice();
if (advice) {
  console.error(advice);
  process.exitCode = 1;
} else {
  void import("./commands.js").then(({ runCommand }) => runCommand());
}
