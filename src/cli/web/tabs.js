// The tabs of the controls.
import { byId } from "./dom.js";

const tabs = [...document.querySelectorAll("[role=tab]")];
const panelOf = (/** @type {Element} */ tab) => tab.getAttribute("aria-controls") || "";

/** @param {string} name the id of its panel */
export function openTab(name) {
  for (const tab of tabs) {
    tab.setAttribute("aria-selected", String(panelOf(tab) === name));
    byId(panelOf(tab)).hidden = panelOf(tab) !== name;
  }
}

export function openTabName() {
  return tabs.map(panelOf).find((name) => !byId(name).hidden);
}

/** @param {() => void} opened */
export function watchTabs(opened) {
  for (const tab of tabs)
    tab.addEventListener("click", () => {
      openTab(panelOf(tab));
      opened();
    });
}
