const form = document.querySelector("form");
const button = form.querySelector("button");
const log = document.querySelector("[role=log]");
const status = document.querySelector("[role=status]");

const socket = new WebSocket(location.origin.replace("http", "ws") + form.dataset.room);

socket.addEventListener("open", () => {
  button.disabled = false;
  status.textContent = "Connected";
});

socket.addEventListener("close", ({ reason }) => {
  button.disabled = true;
  status.textContent = `Disconnected${reason && `: ${reason}`}. Reload the page to join again.`;
});

socket.addEventListener("message", ({ data }) => {
  const { kind, name, text } = JSON.parse(data);
  const line = document.createElement("p");
  line.className = kind;
  // As text, never as HTML: another user wrote it.
  line.textContent = kind === "said" ? `${name}: ${text}` : `${name} ${kind}`;
  log.append(line);
  log.scrollTop = log.scrollHeight;
});

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const text = form.elements.text.value.trim();
  if (text) socket.send(JSON.stringify({ text }));
  form.reset();
});
