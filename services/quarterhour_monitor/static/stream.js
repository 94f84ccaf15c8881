// One event stream, open only while the tab is seen: a browser allows a host six connections.

import { address } from "./api.js";

const EVENTS = ["session", "portfolio", "contract", "prices", "alerts", "invoices"];
const RETRY_MS = 3000;

export function liveUpdates(onEvent, onState) {
  let source, retry, contract;

  function open() {
    source?.close();
    clearTimeout(retry);
    if (document.hidden) return;
    source = new EventSource(address("events", { contract }));
    source.onopen = () => onState(true);
    source.onerror = () => {
      source.close();
      retry = setTimeout(open, RETRY_MS);
      onState(false);
    };
    for (const name of EVENTS) {
      source.addEventListener(name, (event) => onEvent(name, JSON.parse(event.data)));
    }
  }

  document.addEventListener("visibilitychange", open);
  return function follow(wanted) {
    if (source && wanted === contract) return;
    contract = wanted;
    open();
  };
}
