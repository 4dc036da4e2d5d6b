// Inputs that show a value of the testbed, and change it.
import { html } from "./dom.js";

// After an edit, a status may still hold the value from before it.
const SETTLE_MS = 1500;

/**
 * @template T
 * @typedef {{element: HTMLElement, show: (value: T) => void}} Field
 */

/**
 * Says whether the user has left the input alone, so that it may be written to.
 * @param {HTMLElement} input
 */
function restOf(input) {
  let editedAt = -Infinity, busy = false;
  input.addEventListener("input", () => {
    editedAt = performance.now();
    busy = true;
  });
  for (const type of ["change", "echo"])
    input.addEventListener(type, () => {
      editedAt = performance.now();
      busy = false;
    });
  input.addEventListener("blur", () => { busy = false; });
  return () => !busy && performance.now() - editedAt > SETTLE_MS;
}

/**
 * @param {string} key
 * @param {{name: string, text?: string}} label
 * @param {(on: boolean) => void} change
 * @returns {Field<boolean>}
 */
export function switchField(key, label, change) {
  const input = html("input",
    { "type": "checkbox", "role": "switch", "name": key, "aria-label": label.name });
  const rests = restOf(input);
  // A click comes before its change, and may redraw the page in between.
  input.addEventListener("click", () => input.dispatchEvent(new Event("echo")));
  input.addEventListener("change", () => change(input.checked));
  return {
    element: html("label", {}, input, label.text || ""),
    show: (on) => { if (rests()) input.checked = on; },
  };
}

/**
 * An empty input stands for null. `echo` shows an edit that was made elsewhere.
 * @param {string} key
 * @param {{text?: string, unit?: string, empty?: string}} label
 * @param {(value: Figure) => void} change
 * @returns {Field<Figure | undefined> & {echo: (value: number) => void}}
 */
export function numberField(key, label, change) {
  const input = html("input", { type: "number", step: "any", name: key, title: key,
    placeholder: label.empty || "" });
  const rests = restOf(input);
  input.addEventListener("change", () => {
    if (input.value || (label.empty && !input.validity.badInput))
      change(input.value ? Number(input.value) : null);
  });
  return {
    element: html("label", {}, label.text || "", input, label.unit || ""),
    echo(value) {
      input.value = String(value);
      input.dispatchEvent(new Event("echo"));
    },
    show(value) {
      const text = typeof value === "number" ? String(Number(value.toPrecision(6))) : "";
      if (rests() && input.value !== text) input.value = text;
    },
  };
}

/**
 * @param {string} key
 * @param {string} name
 * @param {number} step
 * @param {(value: number) => void} change
 * @returns {Field<{value: number, low: number, high: number}>}
 */
export function sliderField(key, name, step, change) {
  const input = html("input", { "type": "range", step, "name": key, "aria-label": name });
  const rests = restOf(input);
  input.addEventListener("input", () => change(Number(input.value)));
  return {
    element: input,
    show({ value, low, high }) {
      if (!rests()) return;
      input.min = String(Math.min(low, Math.floor(value)));
      input.max = String(Math.max(high, Math.ceil(value)));
      input.value = String(value);
    },
  };
}

/**
 * @param {string} key
 * @param {string} text
 * @param {Record<string, string>} choices their names, by value
 * @param {(value: string) => void} change
 * @returns {Field<string>}
 */
export function choiceField(key, text, choices, change) {
  const input = html("select", { name: key },
    ...Object.entries(choices).map(([value, name]) => html("option", { value }, name)));
  const rests = restOf(input);
  input.addEventListener("change", () => change(input.value));
  return {
    element: html("label", {}, text, input),
    show: (value) => { if (rests() && input.value !== value) input.value = value; },
  };
}
