#!/usr/bin/env node
import { oldNodeAdvice } from "../api/setup/old-node.js";

// Check the Node version before importing the rest, which fails on an old Node with no useful message.
const advice = oldNodeAdvice();
if (advice) {
  console.error(advice);
  process.exitCode = 1;
} else {
  void import("./commands.js").then(({ runCommand }) => runCommand());
}
