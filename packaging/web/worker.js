// Runs one search, or one pass over the gallery, away from the page's thread.
import init, { runTask } from "./cairn.js";

onmessage = async ({ data: { module, task } }) => {
  try {
    await init({ module_or_path: module });
    postMessage({ ending: runTask(task) });
  } catch (cause) {
    postMessage({ ending: JSON.stringify({ Failed: String(cause) }) });
  }
};
