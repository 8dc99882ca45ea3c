const LARGE = 256 * 1024 * 1024;
const CALLS_PER_LOOK = 8;

let calls = 0;
let isRestrained = false;

/**
 * V8 lets a heap grow to several times what it holds before it collects. Once a conversion proves large, this gives up
 * some speed for memory. It is for the command alone: a library must not set flags for its host's process.
 */
export function restrainLargeHeap(): void {
  // Asking costs a system call.
  if (isRestrained || ++calls % CALLS_PER_LOOK !== 1 || process.memoryUsage.rss() < LARGE) return;
  isRestrained = true;
  process.getBuiltinModule('node:v8').setFlagsFromString('--heap-growing-percent=25');
}
