// Filters the rule catalogue as one types.

const form = document.querySelector("#rule-filters");
const rows = [...document.querySelectorAll("#rules tbody tr")];

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("input", () => {
  const words = form.querySelector("input").value.toLowerCase().split(/\s+/);
  const chosen = [...form.querySelectorAll("select")].filter((select) => select.value);
  for (const row of rows) {
    const text = `${row.textContent} ${row.dataset.words}`.toLowerCase();
    row.hidden = !words.every((word) => text.includes(word)) || chosen.some(({ name, value }) => row.dataset[name] !== value);
  }
  document.querySelector("#no-rules").hidden = rows.some((row) => !row.hidden);
});
