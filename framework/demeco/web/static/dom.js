// Building elements. Text always goes in as text.

export const $ = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const option = (value, text) => element("option", { value }, text);

export function list(parent, texts) {
  parent.replaceChildren(...texts.map((text) => element("li", {}, text)));
}

// A select that acts as a menu. Arrow keys only move in it: Enter, or a click, chooses.
export function menu(select, choose) {
  let browsing = false;
  const act = () => {
    const value = select.value;
    select.selectedIndex = 0;
    if (value) choose(value);
  };
  select.addEventListener("keydown", (event) => {
    browsing = !["Enter", "Tab", " "].includes(event.key);
    if (event.key === "Enter" && select.value) {
      event.preventDefault();
      act();
    }
  });
  select.addEventListener("keyup", () => (browsing = false));
  select.addEventListener("change", () => browsing || act());
}
