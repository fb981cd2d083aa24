// What the user has given and chosen. The browser keeps it, so that a reload loses nothing.

const KEY = "demeco.workbench/1";

export const blank = () => ({ name: "", content: null, typed: false, edits: {}, reading: {}, method: "", model: "", options: {} });

function stored() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY));
  } catch {
    return null;
  }
}

export const state = { lang: null, ...blank(), ...stored() };

// Each tab has its own copy; the shared one outlives the browser. Returns whether the state was kept.
export function keep() {
  const text = JSON.stringify(state);
  return [sessionStorage, localStorage].map((storage) => {
    try {
      storage.setItem(KEY, text);
      return true;
    } catch {
      storage.removeItem(KEY);
      return false;
    }
  })[0];
}

export const isOwnWork = () => state.typed || Object.keys(state.edits).length > 0;
