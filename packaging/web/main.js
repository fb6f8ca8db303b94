// Loads the lab into the page.
import init, { repaint, start } from "./cairn.js";
import { connect } from "./page.js";

const notice = document.getElementById("notice");

function show(text) {
  notice.textContent = text;
  notice.hidden = false;
}

addEventListener("error", (event) => {
  if (event.error instanceof WebAssembly.RuntimeError || event.error instanceof RangeError) {
    show(`The lab has stopped (${event.message}). Its address holds your puzzle; reload the page to go on.`);
  }
});

try {
  // Not as a stream, since that needs a server that knows the type of a .wasm file.
  const response = await fetch("cairn_bg.wasm");
  if (!response.ok) throw new Error(`cairn_bg.wasm: status ${response.status}`);
  const module = await WebAssembly.compile(await response.arrayBuffer());
  await init({ module_or_path: module });
  connect(module, repaint);
  await start(document.querySelector("canvas"));
  notice.hidden = true;
} catch (cause) {
  show(`The lab could not start. It needs WebAssembly and WebGL. (${cause})`);
}
