// What every page can do, switched on by attributes.
//
// On a form or a button:
//   data-api="POST /admin/api/keys"   sends its fields as JSON; a button sends its own name and value
//   data-confirm="What will happen."  asks first
//   data-secret="token"               shows that field of the answer once
//   data-done="Saved"                 says so on the next page
//   data-then="/portal/keys/{id}"     goes there, with fields of the answer; "stay" only fires `api:done`; else reloads
//   data-changes                      sends only the fields that were changed
// A route that ends in `?confirm=ask` lets the server ask a question of its own before it makes the change.
// On a field: dots in its name nest, `name[]` collects an array, `data-optional` sends null for nothing, and
// `data-list` splits at commas and spaces. A checkbox is a boolean, and a number is a number. `data-with="name"`
// sends that field too when this one changed, and `data-all="word"` stands for an array with every box ticked.

const find = (selector) => document.querySelector(selector);

export async function api(route, body) {
  const [method, path] = route.split(" ");
  const headers = { "content-type": "application/json", "x-csrf-token": find("meta[name=csrf-token]").content };
  const response = await fetch(path, { method, headers, body: method === "GET" ? null : JSON.stringify(body ?? {}) }).catch(() => {
    throw new Error("The server cannot be reached.");
  });
  const answer = await response.json().catch(() => ({}));
  if (answer.error?.code === "not_signed_in") location.reload();
  if (response.ok) return answer;
  const error = new Error(answer.error?.message ?? `The server answered ${response.status}.`);
  throw Object.assign(error, { confirmation: answer.error?.confirmation });
}

/** Strings among the children become text, never markup. */
export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

export function toast(message, tone = "good") {
  const shown = find("#toasts").appendChild(element("p", `toast ${tone}`, message));
  setTimeout(() => shown.remove(), tone === "good" ? 3500 : 9000);
}

export function fieldsOf(source) {
  const body = {};
  const isForm = source instanceof HTMLFormElement;
  const fields = (isForm ? [...source.querySelectorAll("input, select, textarea")] : [source]).filter(
    (field) => field.name && !field.disabled && (field.type !== "radio" || field.checked),
  );
  const changed = new Set(fields.filter(isChanged).flatMap((field) => [field.name, field.dataset.with]));
  for (const field of fields.filter((field) => !("changes" in source.dataset) || changed.has(field.name))) {
    const path = field.name.replace("[]", "").split(".");
    const name = path.pop();
    const parent = path.reduce((object, step) => (object[step] ??= {}), body);
    parent[name] = field.name.endsWith("[]") ? valuesOf(fields.filter((other) => other.name === field.name)) : valueOf(field);
  }
  return body;
}

export function hasChanges(form) {
  return [...form.querySelectorAll("input, select, textarea")].some((field) => !field.disabled && isChanged(field));
}

function valuesOf(fields) {
  const chosen = fields.filter((field) => field.type !== "checkbox" || field.checked);
  return (chosen.length === fields.length && fields[0].dataset.all) || chosen.map((field) => field.value);
}

function valueOf(field) {
  if (field.type === "checkbox") return field.checked;
  if ("list" in field.dataset) return field.value.split(/[\s,]+/).filter(Boolean);
  if (field.value === "" && ("optional" in field.dataset || field.type === "number")) return null;
  return field.type === "number" ? Number(field.value) : field.value;
}

function isChanged(field) {
  if (field.options) return [...field.options].some((option) => option.selected && !option.defaultSelected);
  return ["checkbox", "radio"].includes(field.type) ? field.checked !== field.defaultChecked : field.value !== field.defaultValue;
}

function untilClosed(dialog) {
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}

function ask(warning, button) {
  find("#confirmation p").textContent = warning;
  find("#confirmation [value=yes]").textContent = button?.textContent.trim() || "Confirm";
  return untilClosed(find("#confirmation"));
}

/** As `api`, but shows the server's warnings to the user. Resolves to null if they cancel. */
async function apiWithConfirmation(route, body, button) {
  try {
    return await api(route, body);
  } catch (error) {
    if (!error.confirmation) throw error;
    if (!(await ask(error.message, button))) return null;
    return apiWithConfirmation(route.replace(/confirm=\w+$/, `confirm=${error.confirmation}`), body, button);
  }
}

async function call(source, button) {
  const { api: route, confirm, secret, done, then } = source.dataset;
  if (source.ariaBusy) return;
  if (confirm && !(await ask(confirm, button))) return;
  source.querySelector(".fault")?.remove();
  source.ariaBusy = "true";
  try {
    const answer = await apiWithConfirmation(route, { ...fieldsOf(source), ...(button && fieldsOf(button)) }, button);
    if (!answer) return;
    source.closest("dialog")?.close();
    if (secret) {
      find("#secret-title").textContent = `Copy the ${secret} now`;
      find("#secret input").value = answer[secret];
      await untilClosed(find("#secret"));
      find("#secret input").value = "";
    }
    source.dispatchEvent(new CustomEvent("api:done", { detail: answer, bubbles: true }));
    if (then === "stay") return void (done && toast(done));
    if (done) sessionStorage.toast = done;
    if (then) location.assign(then.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(answer[name])));
    else location.reload();
  } catch (error) {
    if (source === button) return toast(error.message, "bad");
    const fault = Object.assign(element("p", "notice bad fault", error.message), { role: "alert" });
    source.insertBefore(fault, source.querySelector(":scope > footer, :scope > button"));
    fault.scrollIntoView({ block: "center" });
  } finally {
    source.ariaBusy = null;
  }
}

async function copy(source) {
  // The clipboard API exists only on https and localhost.
  if (navigator.clipboard) await navigator.clipboard.writeText(source.value ?? source.textContent);
  else {
    source.select ? source.select() : getSelection().selectAllChildren(source);
    document.execCommand("copy");
  }
}

document.addEventListener("submit", (event) => {
  if (!event.target.dataset.api) return;
  event.preventDefault();
  call(event.target, event.submitter);
});

// A form with `data-live` is a filter that applies itself when a choice is made, and keeps the keyboard's place.
document.addEventListener("change", ({ target }) => {
  if (!target.matches("form[data-live] select")) return;
  sessionStorage.focus = target.name;
  target.form.requestSubmit();
});

document.addEventListener("formdata", ({ formData }) => {
  for (const [name, value] of [...formData]) if (value === "") formData.delete(name);
});

document.addEventListener("click", async ({ target }) => {
  const button = target.closest("button");
  const row = target.closest("tr.link");
  if (row && !target.closest("a, button") && getSelection().isCollapsed) row.querySelector("a").click();
  if (!button) return;
  const { dataset } = button;
  if (dataset.api) call(button, button);
  if (dataset.open) document.getElementById(dataset.open).showModal();
  if ("close" in dataset) button.closest("dialog").close();
  if ("menu" in dataset) button.ariaExpanded = button.ariaExpanded !== "true";
  if ("themeSwitch" in dataset) {
    const root = document.documentElement.dataset;
    const isDark = root.theme ? root.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    root.theme = localStorage.theme = isDark ? "light" : "dark";
  }
  if (dataset.copy) {
    await copy(find(dataset.copy));
    button.lastChild.textContent = "Copied";
    setTimeout(() => (button.lastChild.textContent = "Copy"), 2000);
  }
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target.matches("input, textarea, select") || !find("[type=search]")) return;
  event.preventDefault();
  find("[type=search]").focus();
});

for (const chart of document.querySelectorAll(".chart")) {
  const columns = [...chart.querySelectorAll("g[data-title]")];
  const tip = chart.querySelector(".tip");
  let current = -1;
  const show = (index) => {
    columns[current]?.classList.remove("current");
    const column = columns[(current = index)];
    tip.replaceChildren();
    if (!column) return;
    column.classList.add("current");
    const line = ({ classList, dataset }) => element("p", "", element("i", `dot ${classList}`), dataset.label, element("b", "", dataset.value));
    tip.append(element("h4", "", column.dataset.title), ...[...column.querySelectorAll("[data-label]")].reverse().map(line));
    const [{ left, right }, origin] = [column.getBoundingClientRect(), chart.getBoundingClientRect().left];
    tip.style.left = `${(index < columns.length / 2 ? right + 8 : left - 8 - tip.offsetWidth) - origin}px`;
  };
  chart.addEventListener("pointerover", ({ target }) => show(columns.indexOf(target.closest("g"))));
  for (const name of ["pointerleave", "blur"]) chart.addEventListener(name, () => show(-1));
  chart.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step) show(((current < 0 && step < 0 ? 0 : current) + step + columns.length) % columns.length);
  });
}

const countries = new Intl.DisplayNames("en", { type: "region" });
for (const place of document.querySelectorAll("[data-country]")) {
  if (/^[A-Z]{2}$/.test(place.dataset.country)) place.textContent = countries.of(place.dataset.country);
}

for (const place of document.querySelectorAll("[data-origin]")) place.textContent = location.origin;

if (sessionStorage.focus) document.getElementsByName(sessionStorage.focus)[0]?.focus();
sessionStorage.removeItem("focus");
if (sessionStorage.toast) toast(sessionStorage.toast);
sessionStorage.removeItem("toast");
