// Finds the page that the address names, and keeps it up to date.
//
// A page is {section, events, load, view}. `load(page)` fetches its data, and is called again
// after any of its `events`. `view(data, page)` gives its elements.

import { get, send } from "./api.js";
import { h, show } from "./dom.js";
import { alert, alerts } from "./pages/alerts.js";
import { invoice, invoices } from "./pages/invoices.js";
import { portfolio } from "./pages/portfolio.js";
import { site } from "./pages/site.js";
import { button } from "./parts.js";
import { liveUpdates } from "./stream.js";
import { capital, moment, sentence } from "./words.js";

const LISTS = new Map(Object.entries({ portfolio, alerts, invoices }));
const ITEMS = new Map(Object.entries({ sites: site, alerts: alert, invoices: invoice }));
const RETRY_MS = 5000;
const GATHER_MS = 500;
const main = document.getElementById("page");
let session, page, connected;

class Page {
  state = {};
  #data;
  #loading = false;
  #again = false;
  #retry;
  #soon;

  constructor(kind, id) {
    Object.assign(this, { kind, id });
  }

  get session() {
    return session;
  }

  /** Changes the state, and draws with the data at hand. */
  draw(changes) {
    Object.assign(this.state, changes);
    if (this !== page) return;
    if (this.#data && session) show(main, h("div.page", this.kind.view(this.#data, this)));
    else if (this.failure)
      show(
        main,
        h("div.failure.card", h("h1", "This page cannot be shown"), h("p", sentence(this.failure))),
      );
    else show(main, h("p.empty", "Loading…"));
    document.title = [main.querySelector("h1")?.textContent, "quarterhour"]
      .filter(Boolean)
      .join(" · ");
    drawFrame(this.#data && this.failure);
  }

  /** Changes the state, and fetches. There is one fetch at a time, so the last asked is shown. */
  async load(changes) {
    Object.assign(this.state, changes);
    this.#again = true;
    if (this.#loading) return;
    this.#loading = true;
    clearTimeout(this.#retry);
    while (this.#again && this === page) {
      this.#again = false;
      try {
        session ??= await get("session");
        [this.#data, this.failure] = [await this.kind.load(this), null];
      } catch (error) {
        this.failure = error.message;
      }
      this.draw();
    }
    this.#loading = false;
    if (this.failure && this === page) this.#retry = setTimeout(() => this.load(), RETRY_MS);
  }

  /** Events come in bursts, and one fetch serves them all. */
  refresh() {
    this.#soon ??= setTimeout(() => {
      this.#soon = null;
      this.load();
    }, GATHER_MS);
  }

  /** Runs a change or a download. A refusal is kept as `state[name]`, for the page to show. */
  async attempt(name, work) {
    try {
      await work();
      await this.load({ [name]: null });
    } catch (error) {
      this.draw({ [name]: error.message });
    }
  }
}

async function signOut() {
  await send("DELETE", "session");
  location.replace("/sign-in");
}

function drawFrame(failure) {
  const tab = (name) =>
    h(
      "a",
      { href: `#/${name}`, "aria-current": name === page.kind.section && "page" },
      capital(name),
    );
  show(
    document.getElementById("top"),
    h("a.brand", { href: "#/" }, h("img", { src: "/static/icon.svg", alt: "" }), "quarterhour"),
    h("nav", [...LISTS.keys()].map(tab)),
    h(
      "div.holder",
      connected != null &&
        h(`span.pulse.${connected ? "on" : "off"}`, connected ? "Live" : "Reconnecting"),
      h("span.wide", session?.name),
      button("Sign out", signOut),
    ),
  );
  const troubles = new Set([...(session?.troubles ?? []), failure].filter(Boolean));
  const time = session?.now
    ? `It is ${moment(session.now, "Europe/Madrid")}.`
    : "It has not started yet.";
  show(
    document.getElementById("notices"),
    session?.simulated &&
      h("p.simulated", { "aria-live": "off" }, h("strong", "The clock is simulated. "), time),
    [...troubles].map((each) =>
      h("p.trouble", h("strong", "Figures may be wrong or out of date. "), sentence(each)),
    ),
  );
}

const follow = liveUpdates(
  (name, data) => {
    if (name === "session") session = data;
    if (page.kind.events.includes(name)) page.refresh();
    else if (name === "session") page.draw();
  },
  (open) => {
    connected = open;
    // If the stream ended because the token was revoked, this leads to the sign-in page.
    if (open) page.draw();
    else page.load();
  },
);

function route() {
  const [, section, ...rest] = location.hash.split("/");
  const id = new URLSearchParams(`id=${rest.join("/")}`).get("id");
  page = new Page((id ? ITEMS : LISTS).get(section) ?? portfolio, id);
  follow(page.kind === site ? id : undefined);
  page.draw();
  page.load();
}

addEventListener("hashchange", () => {
  route();
  scrollTo(0, 0);
  main.focus({ preventScroll: true });
});
route();
