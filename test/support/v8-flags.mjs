/**
 * Test processes are short and share few cores, so V8's background threads cost more than they gain: a fifth of the CPU
 * time went into optimizing functions that were barely warm. Only Node 20 has --interrupt-budget.
 */
export const v8Flags = [
  "--no-parallel-scavenge",
  ...(process.versions.node.startsWith("20.") ? ["--interrupt-budget=1500000"] : []),
];
