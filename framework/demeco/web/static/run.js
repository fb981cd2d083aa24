// One analysis at a time: its progress, and its report.

import { $, list } from "./dom.js";
import { ask, call, Refusal } from "./server.js";

let turn = 0;
let running = null;

function show(status, words) {
  const busy = status.state === "running";
  $("status").textContent = busy ? status.label || words.working : status.state === "cancelled" ? words.cancelled : "";
  $("progress").hidden = $("cancel").hidden = !busy;
  $("again").hidden = status.state !== "cancelled";
  if (status.total > 1) $("progress").value = status.done / status.total;
  else $("progress").removeAttribute("value");
  $("report").classList.toggle("stale", status.state !== "done");
  $("report").setAttribute("aria-busy", busy);
  for (const id of ["copy", "print", "save-report"]) $(id).disabled = status.state !== "done";
  list($("run-problems"), (status.problems ?? []).map((problem) => problem.text));
}

// Stops the current run, and marks the report as out of date.
export function stop(words, state = "idle") {
  turn += 1;
  if (running) call(`jobs/${running}`, null, undefined, "DELETE").catch(() => {});
  running = null;
  show({ state }, words);
}

// Resolves to the finished job, or to null if it failed or another took its place.
export async function run(state, words) {
  stop(words, "running");
  const mine = turn;
  const { job } = await ask("run", state.lang, state);
  if (mine !== turn) return call(`jobs/${job}`, null, undefined, "DELETE").then(() => null);
  running = job;
  for (;;) {
    const status = await ask(`jobs/${job}`, state.lang).catch((error) => {
      if (error instanceof Refusal) return { state: "cancelled" };
      throw error;
    });
    if (mine !== turn) return null;
    show(status, words);
    if (status.state !== "running") {
      running = null;
      return status.state === "done" ? { job, ...status } : null;
    }
  }
}
