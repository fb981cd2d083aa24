// Fields drawn from the declarations of options.

import { element, option } from "./dom.js";

function control(field, value) {
  if (field.switch) return element("input", { type: "checkbox", checked: Boolean(value) });
  if (field.choices.length) {
    const choices = field.default === null ? ["", ...field.choices] : field.choices;
    const select = element("select", {}, ...choices.map((choice) => option(choice, choice)));
    select.value = value ?? field.default ?? "";
    return select;
  }
  const shared = { placeholder: field.default ?? "", spellcheck: false };
  if (!field.repeat) return element("input", { type: "text", value: value ?? "", ...shared });
  const lines = [value ?? []].flat();
  return element("textarea", { rows: Math.max(lines.length, 1), value: lines.join("\n"), ...shared });
}

function valueOf(field, input) {
  if (field.switch) return input.checked || undefined;
  const lines = input.value.split("\n").map((line) => line.trim()).filter(Boolean);
  return field.repeat && lines.length ? lines : lines[0];
}

export function drawForm(parent, fields, values, words, change) {
  parent.replaceChildren(
    ...fields.map((field) => {
      const input = control(field, values[field.name]);
      input.name = field.name;
      input.addEventListener("change", () => change(field.name, valueOf(field, input)));
      const title = element("b", {}, field.name.replaceAll("_", "-"));
      const help = element("small", {}, field.repeat ? `${field.help} ${words.perLine}` : field.help);
      return element("label", { className: "field" }, ...(field.switch ? [input, title, help] : [title, help, input]));
    }),
  );
}
