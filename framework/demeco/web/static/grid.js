// The data as a grid that can be corrected, with each problem beside its cell.

import { element } from "./dom.js";

function cell(key, value, label) {
  const input = element("input", { type: "text", value, size: 8, spellcheck: false });
  input.dataset.key = key;
  input.setAttribute("aria-label", label);
  return element("td", {}, input);
}

function valueRows(view) {
  return view.rows.map(({ name, label, value }) =>
    element("tr", {}, element("th", {}, name), cell(name, value, label || name), element("td", { className: "meaning" }, label)),
  );
}

function cellRows(view, spare, words) {
  const last = view.rows.at(-1)?.line ?? 0;
  const blank = view.rows.length < view.total ? 0 : spare.rows;
  const known = new Map(view.rows.map((row) => [row.line, row.cells]));
  const lines = last <= 400 ? Array.from({ length: last + blank }, (_, at) => at + 1) : [...known.keys()];
  const width = view.mode === "lines" ? 1 : Math.max(1, ...view.rows.map((row) => row.cells.length)) + spare.columns;
  return lines.map((line) => {
    const cells = Array.from({ length: width }, (_, at) =>
      cell(`${line},${at + 1}`, known.get(line)?.[at] ?? "", `${words.row} ${line}, ${words.column} ${at + 1}`),
    );
    return element("tr", {}, element("th", { scope: "row" }, String(line)), ...cells);
  });
}

const find = (parent, key) => parent.querySelector(`input[data-key="${CSS.escape(key)}"]`);

// Returns the problems that have no cell to stand beside.
export function drawGrid(parent, view, spare, words) {
  const active = parent.contains(document.activeElement) ? document.activeElement : null;
  const caret = active && [active.selectionStart, active.selectionEnd];
  const rows = view.mode === "values" ? valueRows(view) : cellRows(view, spare, words);
  parent.replaceChildren(element("table", { className: view.mode }, ...rows));
  const again = active?.dataset.key && find(parent, active.dataset.key);
  if (again) {
    if (active.dataset.dirty) again.value = active.value;
    Object.assign(again.dataset, active.dataset);
    again.focus({ preventScroll: true });
    again.setSelectionRange(...caret);
  }
  const elsewhere = view.problems.filter((problem, at) => {
    const input = find(parent, problem.key ?? `${problem.row},${view.mode === "lines" ? 1 : (problem.column ?? 1)}`);
    input?.setAttribute("aria-invalid", "true");
    input?.setAttribute("aria-describedby", `fault-${at}`);
    input?.after(element("span", { className: "fault", id: `fault-${at}` }, problem.message));
    return !input;
  });
  const first = parent.querySelector("[aria-invalid]");
  if (first && !again) parent.scrollTop += first.getBoundingClientRect().top - parent.getBoundingClientRect().top - 60;
  return elsewhere;
}

// `edit(changes)` gets the new text of each cell, by key, at every keystroke.
export function watchGrid(parent, edit) {
  parent.addEventListener("input", ({ target }) => {
    target.dataset.dirty = "yes";
    edit({ [target.dataset.key]: target.value });
  });
  parent.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, Enter: 1, ArrowUp: -1 }[event.key];
    const here = event.target.closest("td");
    if (!step || !here) return;
    event.preventDefault();
    const row = step > 0 ? here.parentElement.nextElementSibling : here.parentElement.previousElementSibling;
    const next = row?.cells[here.cellIndex].querySelector("input");
    next?.focus();
    next?.select();
  });
  parent.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
    const place = event.target.dataset.key?.match(/^(\d+),(\d+)$/);
    if (!place || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    delete event.target.dataset.dirty;
    const cells = text.split(/\r?\n/).flatMap((line, down) =>
      line.split("\t").map((value, across) => [`${+place[1] + down},${+place[2] + across}`, value]),
    );
    edit(Object.fromEntries(cells));
  });
}
