const form = document.querySelector("#sync");
const button = form.querySelector("button");
const notice = document.querySelector("#sync-state");
const bar = notice.querySelector("progress");

/** `kind` is "busy", "done" or "failed". The message is set as text, since it may quote the feed. */
function show(kind, message, progress = 0) {
  notice.className = `notice ${kind}`;
  notice.hidden = false;
  notice.querySelector("span").textContent = message;
  bar.hidden = kind !== "busy";
  bar.value = progress;
  button.disabled = kind === "busy";
}

async function ask(url, method = "GET") {
  const response = await fetch(url, { method }).catch(() => {
    throw new Error("The server could not be reached");
  });
  if (response.ok) return response;
  const { detail = `The server responded with ${response.status}` } = await response.json().catch(() => ({}));
  throw new Error(detail);
}

async function refresh() {
  const page = new DOMParser().parseFromString(await (await ask(location.href)).text(), "text/html");
  document.querySelector("#content").replaceWith(page.querySelector("#content"));
}

const counted = (count, one, many) => `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
const amounts = (cities, days) =>
  `${counted(cities, "city", "cities")} and ${counted(days, "daily row", "daily rows")}`;

function summary({ cities, days, changed_cities, changed_days }) {
  return changed_cities + changed_days === 0
    ? `Sync complete. All ${amounts(cities, days)} were already up to date.`
    : `Sync complete: ${amounts(changed_cities, changed_days)} added or updated.`;
}

const hasEnded = ({ status }) => status === "succeeded" || status === "failed";

/** Shows a sync's progress as it comes. Resolves to its outcome, or to nothing if the stream breaks. */
function showProgress(url) {
  const events = new EventSource(`${url}/events`);
  return new Promise((resolve) => {
    events.addEventListener("error", () => resolve());
    events.addEventListener("message", ({ data }) => {
      const state = JSON.parse(data);
      if (hasEnded(state)) resolve(state);
      else
        show(
          "busy",
          state.status === "waiting" ? "Waiting for a worker…" : `${state.note ?? "Syncing"}…`,
          state.progress,
        );
    });
  }).finally(() => events.close());
}

async function follow(id) {
  const url = `${form.action}/${id}`;
  for (;;) {
    // An EventSource does not say why it failed, and a plain request does.
    const { status, result, error } = (await showProgress(url)) ?? (await (await ask(url)).json());
    if (status === "failed") return show("failed", `Sync failed, and the data is unchanged. ${error}`);
    if (status === "succeeded") return refresh().then(() => show("done", summary(result)));
    await new Promise((resolve) => setTimeout(resolve, 1000));
  }
}

/** The id is kept for this tab, so that the visitor can filter and page while the sync runs. */
async function watch(id) {
  sessionStorage.setItem("sync", id);
  let isLeaving = false;
  // Leaving the page breaks a request off, which is no reason to forget the sync.
  addEventListener("beforeunload", () => {
    isLeaving = true;
  });
  await follow(id).catch((error) => show("failed", `The outcome of the sync is unknown. ${error.message}.`));
  if (!isLeaving) sessionStorage.removeItem("sync");
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  show("busy", "Starting…");
  try {
    watch((await (await ask(form.action, "POST")).json()).task_id);
  } catch (error) {
    show("failed", `The sync could not be started. ${error.message}.`);
  }
});

// The listener is on `document`, since a refresh replaces the filter's element.
document.addEventListener("change", ({ target }) => {
  if (target.id === "city") target.form.requestSubmit();
});

const unfinished = sessionStorage.getItem("sync");
if (unfinished) watch(unfinished);
