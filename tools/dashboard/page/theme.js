// Light or dark. The page follows the system until the user chooses the other, and the browser remembers that choice.
import { make, refresh } from "./dom.js";

const STORAGE_KEY = "rhems-theme";
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

let chosen = "";

/** A browser may forbid storage. The choice then lasts for this visit. @param {(storage: Storage) => void} use */
function withStorage(use) {
  try {
    use(localStorage);
  } catch (error) {
    console.warn("The theme cannot be remembered.", error);
  }
}

function systemTheme() {
  return systemIsDark.matches ? "dark" : "light";
}

function apply() {
  document.documentElement.dataset.theme = chosen || systemTheme();
}

/** @param {string} theme */
function choose(theme) {
  chosen = theme === systemTheme() ? "" : theme;
  withStorage((storage) => storage.setItem(STORAGE_KEY, chosen));

  apply();
  refresh();
}

export function themeButton() {
  const other = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
  const label = other === "dark" ? "Dark" : "Light";
  return make("button", { id: "theme", "aria-label": `${label} theme`, onclick: () => choose(other) }, label);
}

withStorage((storage) => {
  chosen = storage.getItem(STORAGE_KEY) ?? "";
});
systemIsDark.addEventListener("change", apply);
apply();
