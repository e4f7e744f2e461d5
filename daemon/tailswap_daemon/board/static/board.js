// The live board's entry point: joins the view to the link, and adds the controller's commands.

import { tally } from "./cost.js";
import { button, byId, command, fill, h, onDo } from "./dom.js";
import { Forms } from "./forms.js";
import { Receipts, historyPanel } from "./history.js";
import { Link, request } from "./link.js";
import { Trials, adoptButton } from "./trials.js";
import { View } from "./view.js";
import { amount, count, sentence, span } from "./words.js";

const link = new Link();
const receipts = new Receipts();
const trials = new Trials(link, refresh);
const view = new View({
  tools: { flight: flightTools, disruption: disruptionTools, quiet, drawn: drawFrame },
  panels: {
    trials: { draw: () => trials.panel(view) },
    history: { draw: () => historyPanel(view, link) },
  },
});
const forms = new Forms(view, send, suppose);

const present = () => Math.max(link.picture.now, link.status.now ?? 0);
const shown = () => trials.preview?.picture ?? link.picture;

function refresh() {
  view.show(shown(), present());
}

/** Most answers from the daemon only say that it is still there. */
function heard() {
  try {
    if (link.picture && (shown() !== view.picture || present() !== view.now)) refresh();
  } catch (error) {
    // An old chart must never pass for a live one.
    link.fault = "This page cannot draw the latest picture. Reload it";
    view.picture = null;
    reportError(error);
  }
  drawFrame();
}

async function send(events, actor) {
  for (const event of events) {
    const body = { ...event, actor };
    const { id } = await request(link.path("commands"), { body }).catch((error) => {
      if (!error.status || error.status === 503)
        error.message += ". It may have been sent: see History before you repeat it.";
      throw error;
    });
    receipts.expect(id);
  }
  trials.adopted(events);
  refresh();
}

function suppose(event, text) {
  trials.suppose(event, text);
  view.openTab("trials");
}

function flightTools(flight) {
  if (flight.state || !flight.in_force || trials.preview) return null;
  return [
    command("button", "lock", flight.id, flight.lock ? "Change lock" : "Lock", "l"),
    flight.lock && command("button", "release", flight.id, "Release lock"),
  ];
}

function disruptionTools({ id }) {
  return (
    !trials.preview && [
      command("button", "revise", id, "Revise"),
      command("button", "clear", id, "Clear"),
    ]
  );
}

function quiet() {
  const { cost, broken, violations } = link.picture.standing;
  if (cost)
    return h("p", {}, `The plan in force works. What is still to fly costs ${amount(cost.total)}.`);
  return [
    h("p.alert", {}, `⚠ The plan in force no longer works: it breaks ${count(broken, "rule")}.`),
    violations.map((text) => h("small", {}, text)),
  ];
}

function heading() {
  const { proposal } = link.picture;
  if (trials.preview) return trials.preview.plan ? `Option: ${trials.preview.title}` : "What if";
  if (proposal) return `Proposal ${proposal.id}`;
  return link.status.solving ? "Solving…" : "No proposal is open";
}

function decisions() {
  const { proposal } = link.picture;
  if (trials.preview)
    return [
      adoptButton(trials.preview, "button.primary"),
      button("button", "preview", null, "Back to live"),
    ];
  if (!proposal) return command("button", "solve", null, "Ask for a proposal");
  return [
    link.status.solving && h("small.stale", {}, "Still solving: a better plan may follow."),
    proposal.stale &&
      !link.status.solving &&
      h("small.stale", {}, "The schedule has moved on since. It is checked again when you accept."),
    command("button.primary", "accept", proposal.id, "Accept", "a"),
    command("button", "reject", proposal.id, "Reject", "x"),
  ];
}

function banners() {
  const banner = (level, text, ...tools) =>
    h("div.banner", { "data-level": level }, h("span", {}, text), tools);
  const { picture, fault, status } = link;
  if (!picture) return fault && banner("warn", `${sentence(fault)}.`);
  if (fault) {
    const since = view.clock.time(link.freshAt / 60_000);
    const minutes = Math.floor((Date.now() - link.freshAt) / 60_000);
    const age = minutes ? span(minutes) : "under a minute";
    return banner(
      "stop",
      `NOT LIVE. ${sentence(fault)}. Last updated ${since}, ${age} ago. Trying again…`,
    );
  }
  const trouble = picture.trouble ?? status.trouble;
  const estimates = new Map(picture.overdue.map(({ id, estimate }) => [id, estimate]));
  const overdue = picture.disruptions.filter(({ id }) => estimates.has(id));
  const reminder = (item) =>
    banner(
      "warn",
      `${item.aircraft} was due back at ${view.when(estimates.get(item.id))}. ` +
        "It is held, and plans do without it, until you clear it or give a new estimate.",
      disruptionTools(item),
    );
  return [
    trials.preview &&
      banner(
        "note",
        `${trials.preview.title}. This is not the live picture.`,
        button("button", "preview", null, "Back to live"),
      ),
    trouble && banner("warn", `The last solve gave no plan: ${trouble}`),
    overdue.slice(0, 2).map(reminder),
    overdue.length > 2 &&
      banner("warn", `${count(overdue.length - 2, "more grounding")} overdue: see Disruptions.`),
  ];
}

function drawFrame() {
  const { picture, fault, network, networks } = link;
  const state = fault ? "lost" : "live";
  const news = fault ? "NOT LIVE" : picture?.proposal && "Proposal";
  document.title = [news, network, "Tailswap"].filter(Boolean).join(" · ");
  document.body.dataset.link = byId("link").dataset.state = state;
  document.body.toggleAttribute("data-empty", !picture);
  document.body.toggleAttribute("data-preview", Boolean(trials.preview));
  fill(byId("link"), fault ? "Not live" : link.status.solving ? "Live · solving…" : "Live");
  fill(
    byId("network"),
    [...new Set([network ?? "", ...networks])]
      .sort()
      .map((name) => h("option", { value: name }, name)),
  );
  byId("network").value = network;
  fill(byId("banners"), banners());
  if (picture) {
    fill(byId("revision"), `Revision ${picture.revision} in force`);
    fill(byId("clock"), `${view.clock.day(view.now)} ${view.clock.time(view.now)}`);
    fill(byId("heading"), heading());
    fill(byId("decisions"), decisions());
    receipts.draw(picture.history);
  }
  for (const element of document.querySelectorAll("[data-command]"))
    element.disabled = Boolean(fault);
}

const disruption = (id) => link.picture.disruptions.find((item) => item.id === id);
const priced = ({ actions, cost }) => `${tally(actions)}. Cost ${amount(cost.total)}.`;

function decide(verb, type, consequence) {
  const { proposal } = link.picture;
  forms.confirm(
    `${verb} ${proposal.id}?`,
    verb,
    [priced(proposal), consequence],
    [{ type, data: { plan: proposal.id } }],
  );
}

function adopt(name) {
  const { title, plan, picture, events } = trials.answer(name);
  const lines = plan
    ? [priced(picture.proposal), "It is checked against the present state first."]
    : [`${title}.`, "This is reported for real, and a proposal follows."];
  forms.confirm(
    plan ? `Put in force: ${title}?` : "Make it real?",
    plan ? "Put in force" : "Send",
    lines,
    events,
  );
}

onDo({
  accept: () => decide("Accept", "plan.accepted", "It becomes the plan in force."),
  reject: () =>
    decide("Reject", "plan.rejected", "It is not offered again until something changes."),
  solve: () => forms.confirm("Ask for a proposal?", "Ask", [], [{ type: "solve.requested" }]),
  lock: (id) => forms.lock(view.flights.get(id)),
  release: (flight) =>
    forms.confirm(
      `Release the lock on ${flight}?`,
      "Release",
      [],
      [{ type: "lock.released", data: { flight } }],
    ),
  report: () => forms.disruption(),
  revise: (id) => forms.disruption(disruption(id)),
  clear: (id) =>
    forms.confirm(
      `Clear: ${disruption(id).text}?`,
      "Clear",
      [],
      [{ type: "disruption.cleared", data: { id } }],
    ),
  suppose: () => forms.disruption(undefined, { supposing: true }),
  forget: (index) => trials.forget(Number(index)),
  options: () => trials.askOptions(),
  preview: (name) => trials.show(name),
  adopt,
  dismiss: (id) => (receipts.dismiss(id), refresh()),
});

byId("network").addEventListener("change", (event) => {
  location.search = new URLSearchParams({ network: event.target.value });
});

document.body.toggleAttribute("data-empty", true);
link.run(heard);
