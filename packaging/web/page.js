// What the lab asks of its page; src/gui/web/page.rs declares the same functions.
// The worker imports this too, so nothing touches the document before `connect`.

const MAX_FILE_BYTES = 1 << 20;
// Browsers limit how often a page may change its address.
const ADDRESS_DELAY_MS = 400;

const inputs = [];
let module, repaint, addressTimer, nextAddress, hasUnsavedWork;
let worker, tried, ending;

export function connect(compiled, onInput) {
  [module, repaint] = [compiled, onInput];
  const readAddress = () => {
    nextAddress = undefined;
    give({ Address: { fragment: location.hash.slice(1), file: history.state?.file ?? null } });
  };
  addEventListener("hashchange", readAddress);
  if (location.hash) readAddress();
  // The browser's own F11 would be a second kind of full screen, which the lab's button could not leave.
  addEventListener("keydown", (event) => {
    if (event.key !== "F11" || !document.fullscreenEnabled) return;
    event.preventDefault();
    event.stopPropagation();
    if (!event.repeat) toggleFullScreen();
  }, { capture: true });
  addEventListener("fullscreenchange", repaint);
  addEventListener("beforeunload", (event) => (hasUnsavedWork || nextAddress) && event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    event.stopPropagation();
    readFiles([...event.dataTransfer.files]);
  }, { capture: true });
}

function give(input) {
  inputs.push(JSON.stringify(input));
  repaint();
}

// The next address, set of files or failure, as JSON.
export function takeInput() {
  return inputs.shift();
}

export function chooseFiles() {
  const chooser = Object.assign(document.createElement("input"), { type: "file", multiple: true });
  chooser.onchange = () => readFiles([...chooser.files]);
  chooser.click();
}

// The lab gets them together, since a puzzle among them may name another.
async function readFiles(files) {
  const read = [];
  const failures = [];
  for (const file of files) {
    try {
      if (file.size > MAX_FILE_BYTES) throw new Error("it is larger than the limit of 1 MB");
      read.push({ name: file.name, text: decode(new Uint8Array(await file.arrayBuffer())) });
    } catch (cause) {
      failures.push(`${file.name}: ${cause.message}`);
    }
  }
  give({ Files: read });
  if (failures.length) give({ Failed: failures.join("; ") });
}

function decode(bytes) {
  const marked = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2).join()];
  let text;
  try {
    text = new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    text = new TextDecoder("windows-1252").decode(bytes);
  }
  if (text.includes("\0")) throw new Error("it is a binary file, not text");
  return text.replace(/\r\n?/g, "\n");
}

export function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// Returns the whole address. Another puzzle gets an entry in the history, so that Back returns to this one.
// The entry also keeps the id of the file of functions, so that Back never brings an older text of it.
export function setAddress(json, isOtherPuzzle) {
  const { fragment, file } = JSON.parse(json);
  const url = new URL(`#${fragment}`, location.href).href;
  if (isOtherPuzzle) {
    replaceAddress();
    history.pushState({ file }, "", url);
  } else {
    nextAddress = { file, url };
    if (!addressTimer) writeAddress();
  }
  return url;
}

function writeAddress() {
  addressTimer = nextAddress && setTimeout(writeAddress, ADDRESS_DELAY_MS);
  replaceAddress();
}

function replaceAddress() {
  if (nextAddress) history.replaceState({ file: nextAddress.file }, "", nextAddress.url);
  nextAddress = undefined;
}

export function now() {
  return Date.now();
}

export function isFullScreen() {
  return Boolean(document.fullscreenElement);
}

export async function toggleFullScreen() {
  try {
    await (isFullScreen() ? document.exitFullscreen() : document.documentElement.requestFullscreen());
  } catch {
    give({ Failed: "This browser does not let a page fill the screen." });
  }
}

export function hasClipboard() {
  return isSecureContext;
}

// The lab is drawn on a canvas, so a screen reader has only the title and the announcement.
export function describe(title, announcement, unsaved) {
  const [element, fullTitle] = [document.getElementById("announcement"), `${title} - Cairn Puzzle Lab`];
  if (element.textContent !== announcement) element.textContent = announcement;
  if (document.title !== fullTitle) document.title = fullTitle;
  hasUnsavedWork = unsaved;
}

const NO_WORKER = "Nothing was tested, as the page's worker could not be fetched from the web server. Go online, and try again.";

export function startTask(task) {
  [worker, tried, ending] = [new Worker("worker.js", { type: "module" }), 0, undefined];
  worker.onmessage = ({ data }) => (data.ending ? end(data.ending) : (tried = data.tried));
  // The event has a message only if the worker was fetched, and then failed.
  worker.onerror = ({ message }) => end(JSON.stringify({ Failed: message || NO_WORKER }));
  worker.postMessage({ module, task });
}

function end(json) {
  worker.terminate();
  ending = json;
  repaint();
}

export function stopTask() {
  end(JSON.stringify("Stopped"));
}

export function triedSoFar() {
  return tried;
}

// How the task ended, as JSON, once it has.
export function takeEnding() {
  const json = ending;
  ending = undefined;
  return json;
}

// Is called in the worker.
export function reportProgress(tried) {
  postMessage({ tried });
}
