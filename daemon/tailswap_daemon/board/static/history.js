// The shift so far, and what became of the commands that this page sent.

import { button, byId, empty, fill, h } from "./dom.js";
import { matcher } from "./rows.js";

const FAILED = new Set(["event.rejected", "event.superseded", "plan.refused"]);
const OPENINGS = {
  "plan.proposed": "Proposed ",
  "plan.withdrawn": "Withdrawn ",
  "plan.refused": "Refused ",
  "event.rejected": "Not applied: ",
  "event.superseded": "No effect: ",
};
const SHOWN_MS = 6000;
const OVERDUE_MS = 15_000;

// A night brings many proposals, and a handover is about what happened and what was decided.
const isRoutine = ({ type, actor }) => !actor && ["plan.proposed", "plan.withdrawn"].includes(type);

const isAlarming = ({ type }) => FAILED.has(type) || type === "alert.raised";

const words = ({ type, text }) => (OPENINGS[type] ?? "") + text;

export function historyPanel(view, link) {
  const { history } = link.picture;
  if (!history.length) return empty("Nothing has happened yet.");
  const matches = matcher(view.search);
  const item = (entry) =>
    h(
      "li.entry",
      { "data-type": entry.type },
      h("span.when", {}, h("small", {}, view.when(entry.time))),
      h(
        "span.what",
        {},
        h(
          isAlarming(entry) ? "span.alert" : isRoutine(entry) ? "small" : "span",
          {},
          words(entry),
        ),
        !isRoutine(entry) && h("small", {}, entry.actor ?? entry.source),
      ),
    );
  const entries = history.filter((entry) => matches(entry.text, entry.actor, entry.source));
  return [
    h(
      "div.filters",
      {},
      h(
        "small",
        {},
        h(
          "a",
          { href: link.path("history.csv"), download: "history.csv" },
          "Download for handover",
        ),
      ),
    ),
    h("ol.list", {}, entries.reverse().map(item)),
  ];
}

/** A command is only on the topic when its request returns; the history tells what it did. */
export class Receipts {
  #receipts = [];

  expect(id) {
    this.#receipts.push({ id, since: Date.now() });
  }

  dismiss(id) {
    this.#receipts = this.#receipts.filter((receipt) => receipt.id !== id);
  }

  draw(history) {
    for (const receipt of this.#receipts.filter((each) => !each.entry)) {
      const entries = history.filter((entry) => entry.id === receipt.id);
      receipt.entry = entries.find((entry) => FAILED.has(entry.type)) ?? entries.at(-1);
      if (receipt.entry) receipt.since = Date.now();
    }
    const over = ({ entry, since }) =>
      entry && !FAILED.has(entry.type) && Date.now() - since > SHOWN_MS;
    this.#receipts = this.#receipts.filter((receipt) => !over(receipt));
    fill(byId("toasts"), this.#receipts.map(toast));
  }
}

function toast({ id, entry, since }) {
  const overdue = !entry && Date.now() - since > OVERDUE_MS;
  const level = FAILED.has(entry?.type) ? "stop" : overdue ? "warn" : "note";
  const waiting = overdue
    ? "Your command is on the input topic, but has not been applied yet."
    : "Sent…";
  const text = h("span", {}, entry ? words(entry) : waiting);
  return h(
    "div.banner",
    { "data-level": level },
    text,
    level !== "note" && button("button", "dismiss", id, "Dismiss"),
  );
}
