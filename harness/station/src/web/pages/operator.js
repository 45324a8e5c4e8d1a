// Sends scans to the station, and shows the screen that it renders.

const [view, gone, lost] = ["screen", "gone", "lost"].map(
  (id) => /** @type {HTMLElement} */ (document.getElementById(id)),
);
const serial = /** @type {HTMLInputElement} */ (document.getElementById("serial"));
const form = /** @type {HTMLFormElement} */ (serial.form);
// The station answers within a second even when nothing has changed.
const SILENCE_MS = 3000;
// Counts scans, so that an answer to a poll from before a scan cannot bring an old verdict back.
let scans = 0;
let sending = Promise.resolve();
let shown = "";

/**
 * @param {string} path
 * @param {RequestInit} [options]
 * @returns {Promise<string>}
 */
async function ask(path, options) {
  const response = await fetch(path, { ...options, signal: AbortSignal.timeout(SILENCE_MS) });
  if (!response.ok) throw new Error(`${path}: ${response.status}`);
  return response.text();
}

/**
 * It outlives a reload: the verdict under it is not that of the unit in the jig.
 * @param {boolean} isLost
 */
function setLost(isLost) {
  sessionStorage.lost = isLost;
  lost.hidden = !isLost;
}

/** @param {string} html */
function show(html) {
  shown = html;
  view.innerHTML = html;
  for (const time of view.querySelectorAll("time")) {
    time.textContent = new Date(time.dateTime).toLocaleString([], { dateStyle: "short", timeStyle: "short" });
  }
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (!serial.value.trim()) return;
  const query = new URLSearchParams([...new FormData(form)].map(([name, value]) => [name, String(value)]));
  serial.value = "";
  scans += 1;
  show("");
  sending = ask(`/scan?${query}`, { method: "POST", headers: { "X-Segcheck": "1" } }).then(
    () => setLost(false),
    () => setLost(true),
  );
});

// A scanner is a keyboard that ends with Enter or with Tab.
document.addEventListener("keydown", (event) => {
  serial.focus();
  if (event.key !== "Tab") return;
  event.preventDefault();
  form.requestSubmit();
});
serial.addEventListener("blur", () => setTimeout(() => serial.focus()));
serial.focus();
setLost(sessionStorage.lost === "true");

for (;;) {
  const scansBefore = scans;
  await sending;
  try {
    const html = await ask(`/screen?after=${view.querySelector("main")?.dataset.version ?? ""}`);
    if (scans === scansBefore && html !== shown) show(html);
    gone.hidden = true;
  } catch {
    gone.hidden = false;
    await new Promise((resolve) => setTimeout(resolve, 500));
  }
}
