// Shows what is held about an end user, and offers to export or erase just that.

import { element, fieldsOf, toast } from "./portal.js";

const TABLES = { audit_open: "Streams under way", outbox: "Waiting deliveries", review_texts: "Kept texts" };
const find = document.querySelector("#find");
const result = document.querySelector("#result");

/** Fills the result with a template, whose form then acts on `who`. */
function show(template, who) {
  result.replaceChildren(document.getElementById(template).content.cloneNode(true));
  const form = result.querySelector("form");
  if (!form) return null;
  for (const name of ["end_user", "key"]) form.elements[name].value = who[name] ?? "";
  form.addEventListener("api:done", ({ detail }) => show(detail.compacted ? "erased" : "uncompacted", who));
  return form;
}

async function download(who) {
  const headers = { "content-type": "application/json", "x-csrf-token": document.querySelector("meta[name=csrf-token]").content };
  const response = await fetch("/admin/api/end-users/export", { method: "POST", headers, body: JSON.stringify(who) });
  if (!response.ok) throw new Error((await response.json()).error.message);
  const href = URL.createObjectURL(await response.blob());
  Object.assign(element("a", ""), { href, download: "promptmoat-end-user.json" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// Who was asked about, which the fields may no longer say when the answer comes.
let asked;
find?.addEventListener("submit", () => find.ariaBusy || (asked = fieldsOf(find)));
find?.addEventListener("input", () => result.replaceChildren());
find?.addEventListener("api:done", ({ detail }) => {
  const [who, rows] = [asked, Object.entries(detail.rows)];
  if (JSON.stringify(who) !== JSON.stringify(fieldsOf(find))) return;
  const form = show(rows.length ? "found" : "nothing", who);
  for (const [table, count] of rows) {
    const label = TABLES[table] ?? table.replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase());
    form.querySelector("dl").append(element("dt", "", label), element("dd", "", count.toLocaleString("en")));
  }
  form?.querySelector("[type=button]").addEventListener("click", () => download(who).catch((error) => toast(error.message, "bad")));
});
