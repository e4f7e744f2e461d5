// What became of the commands that this page sent.

import { button, byId, fill, h } from "./dom.js";
import { FAILED, words } from "./history.js";

const SHOWN_MS = 6000;
const OVERDUE_MS = 15_000;

const hasFailed = (entry) => FAILED.has(entry?.type);
const remarksOf = (entry) => entry?.remarks ?? [];
const needsReading = (entry) => hasFailed(entry) || remarksOf(entry).length > 0;

/** A command is only on the topic when its request returns; the history tells what it did. */
export class Receipts {
  #receipts = [];

  /**
   * Resolves to the answer's remarks, or throws a refusal. While `isWatched()`, the command's
   * dialog shows those. Otherwise a note at the foot of the page does, until it is dismissed.
   */
  expect(id, isWatched) {
    const { promise, resolve, reject } = Promise.withResolvers();
    this.#receipts.push({ id, since: Date.now(), isWatched, resolve, reject });
    return promise;
  }

  dismiss(id) {
    this.#receipts = this.#receipts.filter((receipt) => receipt.id !== id);
  }

  draw(history) {
    for (const receipt of this.#receipts.filter((each) => !each.entry)) {
      const entries = history.filter((entry) => entry.id === receipt.id);
      if (entries.length) this.#answer(receipt, entries.find(needsReading) ?? entries.at(-1));
    }
    const over = ({ entry, since }) =>
      entry && !needsReading(entry) && Date.now() - since > SHOWN_MS;
    this.#receipts = this.#receipts.filter((receipt) => !over(receipt));
    fill(byId("toasts"), this.#receipts.map(toast));
  }

  #answer(receipt, entry) {
    Object.assign(receipt, { entry, since: Date.now() });
    if (needsReading(entry) && receipt.isWatched()) this.dismiss(receipt.id);
    if (hasFailed(entry)) receipt.reject(new Error(words(entry)));
    else receipt.resolve(remarksOf(entry));
  }
}

function toast({ id, entry, since, isWatched }) {
  const overdue = !entry && Date.now() - since > OVERDUE_MS;
  if (!entry && !overdue && isWatched()) return null;
  const level = hasFailed(entry) ? "stop" : overdue || needsReading(entry) ? "warn" : "note";
  const waiting = overdue
    ? "Your command is on the input topic, but has not been applied yet."
    : "Sent…";
  const remarks = remarksOf(entry).map((text) => [h("br"), text]);
  return h(
    "div.banner",
    { "data-level": level },
    h("span", {}, entry ? words(entry) : waiting, remarks),
    level !== "note" && button("button", "dismiss", id, "Dismiss"),
  );
}
