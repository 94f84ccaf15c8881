import { get } from "../api.js";
import { h } from "../dom.js";
import {
  badge,
  button,
  card,
  empty,
  facts,
  heading,
  link,
  pager,
  provisional,
  table,
} from "../parts.js";
import { MARKETS, between, capital, count, euros, moment, number } from "../words.js";
import { rulesCard, targetsCard } from "./alerting.js";

const TONES = {
  active: "bad",
  ended: "plain",
  withdrawn: "plain",
  pending: "plain",
  delivered: "good",
  failed: "bad",
};
const status = (each) => badge(TONES[each.status], capital(each.status));
const extra = (each) => (each.extra_cost ? provisional(euros(each.extra_cost, 0)) : "–");
const about = ({ rule_name, title, sites, site_count }) =>
  [
    rule_name !== title && rule_name,
    site_count > 1 ? count(site_count, "site") : sites[0]?.contract,
  ]
    .filter(Boolean)
    .join(" · ");

function historyCard(history, page) {
  const filter = ([text, wanted]) =>
    button(text, () => page.load({ status: wanted, offset: 0 }), {
      "aria-pressed": String(page.state.status === wanted),
    });
  const failed = (each) =>
    each.deliveries.some((sent) => sent.status === "failed") && badge("warn", "Not delivered");
  const columns = [
    {
      title: "Alert",
      cell: (each) => [link("alerts", each.id, each.title), h("p.quiet", about(each))],
    },
    { title: "Raised", cell: (each) => moment(each.raised_at), class: "wide" },
    { title: "Status", cell: (each) => [status(each), failed(each)] },
    { title: "Likely extra cost", cell: extra, class: "amount wide" },
  ];
  return card(
    "history",
    { title: "History", tools: [["All"], ["Active", "active"]].map(filter) },
    history.total
      ? table(columns, history.items, (each) => each.id)
      : empty(page.state.status ? "No alert is active." : "There has been no alert yet."),
    pager(history, (offset) => page.load({ offset })),
  );
}

export const alerts = {
  section: "alerts",
  events: ["alerts"],
  load: ({ state, session }) =>
    Promise.all([
      get("alerts", { status: state.status, offset: state.offset, limit: 10 }),
      get("alert-rules", { offset: state.rulesOffset }),
      session.role === "admin" && get("alert-targets", { offset: state.targetsOffset }),
    ]),
  view: ([history, rules, targets], page) => [
    heading("Alerts", "One alert for each episode, as soon as it can be known."),
    historyCard(history, page),
    rulesCard(rules, page),
    targets && targetsCard(targets, page),
  ],
};

function aboutCard(found) {
  const zone = MARKETS.find((each) => each.series === found.series)?.zones[0];
  const hours = ({ start, end, price }) =>
    h("p", `${between(start, end, zone)} · `, h("strong", `${number(price, 1)} €/MWh`));
  return card(
    "about",
    { title: found.rule_name, tools: status(found) },
    found.text && h("p.prose", found.text),
    facts(
      ["When", found.windows.length > 0 && found.windows.map(hours)],
      ["Cheapest nearby", found.cheapest && hours(found.cheapest)],
      ["Likely extra cost", found.extra_cost && extra(found)],
      ["Raised", moment(found.raised_at, zone)],
      ["Changed", found.changed_at !== found.raised_at && moment(found.changed_at, zone)],
    ),
  );
}

const SITE_COLUMNS = [
  {
    title: "Site",
    cell: (each) => [
      link("sites", each.contract, each.contract),
      h("p.quiet", each.customer_name),
      h("p", each.text),
    ],
  },
  { title: "Likely extra cost", cell: extra, class: "amount" },
];
const DELIVERY_COLUMNS = [
  { title: "Target", cell: (each) => [each.target_name, h("p.quiet", `Alert ${each.event}`)] },
  { title: "Status", cell: (each) => [status(each), h("p.quiet", each.reason)] },
  { title: "Since", cell: (each) => moment(each.changed_at), class: "wide" },
  { title: "Attempts", cell: (each) => each.attempts, class: "amount" },
];

export const alert = {
  section: "alerts",
  events: ["alerts"],
  load: ({ id }) => get(`alerts/${encodeURIComponent(id)}`),
  view: (found) => [
    heading(found.title, h("a", { href: "#/alerts" }, "‹ All alerts")),
    aboutCard(found),
    found.site_count > 0 &&
      card(
        "sites",
        {
          title: "Sites",
          about:
            found.site_count > found.sites.length &&
            `The first ${found.sites.length} of ${number(found.site_count)}`,
        },
        table(SITE_COLUMNS, found.sites, (each) => each.contract),
      ),
    found.deliveries.length > 0 &&
      card(
        "sent",
        { title: "Delivery" },
        table(DELIVERY_COLUMNS, found.deliveries, (each) => each.target),
      ),
  ],
};
