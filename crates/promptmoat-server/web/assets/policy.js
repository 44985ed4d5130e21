// The settings of a policy: offers to save a form once it has changes, and warns before they are lost.

import { hasChanges } from "./portal.js";

const bars = [...document.querySelectorAll(".save-bar")];
const [format, customFormat] = [document.querySelector("#format"), document.querySelector("#custom-format")];
const formatName = format?.name;

function update() {
  if (format) {
    // The two fields spell one key, which is a word or {custom: text}.
    customFormat.disabled = customFormat.closest(".field").hidden = format.value !== "custom";
    format.name = customFormat.disabled ? formatName : "";
  }
  for (const bar of bars) bar.hidden = !hasChanges(bar.closest("form"));
}

document.addEventListener("input", update);
document.addEventListener("reset", ({ target }) => {
  target.querySelector(".fault")?.remove();
  setTimeout(update);
});
document.addEventListener("api:done", ({ target }) => target.querySelector(".save-bar")?.toggleAttribute("hidden", true));
addEventListener("beforeunload", (event) => {
  if (bars.some((bar) => !bar.hidden)) event.preventDefault();
});
update();
