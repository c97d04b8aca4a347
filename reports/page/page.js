// Conveniences only: the page reads the same without them.
"use strict";
document.documentElement.classList.add("scripted");
const filter = document.getElementById("filter");
const findings = [...document.querySelectorAll(".finding")];
let texts;

function applyFilter() {
  texts ??= findings.map((finding) => finding.textContent.toLowerCase());
  const words = filter.value.toLowerCase().split(/\s+/).filter(Boolean);
  findings.forEach((finding, index) => {
    finding.hidden = !words.every((word) => texts[index].includes(word));
  });
  const shown = findings.filter((finding) => !finding.hidden).length;
  filter.nextElementSibling.value = words.length ? `${shown} of ${findings.length}` : "";
}

function reveal() {
  const target = document.getElementById(location.hash.slice(1));
  if (!(target instanceof HTMLDetailsElement)) return;
  if (target.hidden) {
    filter.value = "";
    applyFilter();
  }
  target.open = true;
  target.scrollIntoView();
}

async function copy(button) {
  const code = button.parentElement.querySelector("code");
  const label = (button.dataset.label ??= button.textContent);
  try {
    await navigator.clipboard.writeText(code.textContent);
    button.textContent = "Copied";
  } catch {
    code.closest("details")?.setAttribute("open", "");
    getSelection().selectAllChildren(code);
    button.textContent = "Selected";
  }
  setTimeout(() => (button.textContent = label), 1500);
}

filter?.addEventListener("input", applyFilter);
addEventListener("hashchange", reveal);
addEventListener("click", ({ target }) => target.matches("button.copy") && copy(target));
reveal();
