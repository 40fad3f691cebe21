import { setFlagsFromString } from "node:v8";

// V8's defaults suit a browser. Only the CLI changes them, because it shares its process with no host application.
// Optimizing Prisma's WebAssembly holds on to 60 MB, and gains little, since Prisma caches what it compiles.
setFlagsFromString("--no-wasm-dynamic-tiering");
setFlagsFromString("--no-wasm-tier-up");
// Otherwise the heap may grow to four times what is in use before it is collected.
setFlagsFromString("--heap-growing-percent=50");
