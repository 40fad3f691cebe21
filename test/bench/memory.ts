import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { contenders } from "./contenders.js";
import { formatFigure, measureInterleaved, parseMemoryMb, printHead, printRow, timeRequest } from "./measure.js";
import { open, save } from "./rivals.js";

const readProcessStatus = ({ pid }): string => readFileSync(`/proc/${pid}/status`, "utf8");

/** Measures time and memory by order size. Each size gets a new server, so that it has its own peak memory. */
export async function lines(): Promise<void> {
  printHead("Lines", "Open", "Save all", "Peak memory", "Of that, since the start");
  for (const [id, count] of [
    [1, 10],
    [2, 100],
    [3, 1000],
  ]) {
    const app = await contenders.Regraft();
    try {
      const before = parseMemoryMb(readProcessStatus(app));
      const times = await measureInterleaved(60, [() => open(app, id, count), () => save(app, id, count)]);
      const peak = parseMemoryMb(readProcessStatus(app));
      const figures = [
        ...times.map((ms) => formatFigure(ms, " ms")),
        formatFigure(peak, " MB"),
        formatFigure(peak - before, " MB"),
      ];
      printRow(formatFigure(count, ""), ...figures);
    } finally {
      await app.stop();
    }
  }
}

/** Runs four concurrent users without pauses: three save one large order each, and one browses and saves small ones. */
export async function soak(): Promise<void> {
  const minutes = Number(process.env.SOAK_MINUTES ?? 10);
  const app = await contenders.Regraft();
  const browse = async (id: number) => {
    for (const path of ["/", `/Order?after=${id}`, `/Order?q=SO-${id}`, `/Order/${id}`, "/-/history"]) {
      assert.equal((await timeRequest(app.user, path)).page.status, 200);
    }
    await save(app, id, 1);
  };
  let rounds = 0;
  const users = [
    () => save(app, 1, 1),
    () => save(app, 2, 100),
    () => save(app, 3, 1000),
    () => browse(4 + ((rounds * 7919) % 99_000)),
  ];
  try {
    printHead("Minute", "Saves so far", "Memory", "Peak memory");
    for (let minute = 1; minute <= minutes; minute++) {
      const end = Date.now() + 60_000;
      await Promise.all(
        users.map(async (user) => {
          for (; Date.now() < end; rounds++) await user();
        }),
      );
      const status = readProcessStatus(app);
      printRow(
        String(minute),
        formatFigure(rounds, ""),
        formatFigure(parseMemoryMb(status, "VmRSS"), " MB"),
        formatFigure(parseMemoryMb(status), " MB"),
      );
    }
  } finally {
    await app.stop();
  }
}
