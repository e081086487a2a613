import { prose } from "./catalog.js";
import { codeBlock } from "./code.js";
import { el } from "./dom.js";

/** What the reader has entered. It lasts from hook to hook, and is stored nowhere. */
const connection = { address: "http://127.0.0.1:4000", token: "", tenant: "" };

const answerTimeout = 30_000;

function connectionField(key, label, attributes) {
  const input = el("input", { autocomplete: "off", autocapitalize: "off", spellcheck: false, ...attributes });
  input.value = connection[key];
  input.addEventListener("input", () => (connection[key] = input.value.trim()));
  return el(`label.${key}`, {}, label, input);
}

/** The request to send. It throws a message for the reader if the form is wrong. */
function requestFrom(path, body) {
  const { address, token, tenant } = connection;
  const url = URL.canParse(address) && new URL(address);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password)
    throw new Error("The address must start with `http://` or `https://`, and hold no password.");
  // `hookspec mock` prints its address with the last step.
  url.pathname = url.pathname.replace(/(?:\/hooks)?\/*$/, path);
  if (!/^[ -~]*$/.test(token + tenant)) throw new Error("The token and the tenant must be in ASCII.");
  try {
    if (body) JSON.parse(body);
  } catch (error) {
    throw new Error(`The body is not JSON: ${error.message}`, { cause: error });
  }
  return new Request(url, {
    method: "POST",
    headers: {
      "content-type": "application/json",
      ...(token && { authorization: `Bearer ${token}` }),
      ...(tenant && { "x-tenant-id": tenant }),
    },
    body: body || undefined,
    // The token goes to this address and to no other, and the reader's cookies go nowhere.
    credentials: "omit",
    redirect: "error",
    referrerPolicy: "no-referrer",
    signal: AbortSignal.timeout(answerTimeout),
  });
}

/** A browser does not tell a page whether the host is down or refuses its origin. */
function noAnswer(error, { url }) {
  const { origin } = new URL(url);
  if (error.name === "TimeoutError")
    return `\`${origin}\` gave no answer within ${answerTimeout / 1000} seconds.`;
  const own = location.protocol === "file:" ? "null" : location.origin;
  return (
    `\`${origin}\` gave no answer. Check that it runs, and that its CORS settings allow this page's origin, \`${own}\`. ` +
    `For a mock, run \`npx hookspec mock --allow-origin ${own}\`.`
  );
}

function indentedJson(text) {
  try {
    return { json: JSON.stringify(JSON.parse(text), null, 2) };
  } catch {
    return { "": text };
  }
}

async function answerTo(request) {
  const start = performance.now();
  try {
    const response = await fetch(request);
    const text = await response.text();
    const title = `${response.status} ${response.statusText} · ${Math.round(performance.now() - start)} ms`;
    const block = codeBlock(title, indentedJson(text));
    block.classList.add(response.ok ? "succeeded" : "failed");
    return block;
  } catch (error) {
    throw new Error(noAnswer(error, request), { cause: error });
  }
}

/** A form that invokes a hook on a host of the reader's choice. */
export function tryIt({ path, body: text }) {
  const rows = Math.min(text?.split("\n").length + 1, 14);
  const editor = text && el("textarea", { rows, spellcheck: false, autocapitalize: "off" }, text);
  const send = el("button.send", { type: "button" }, "Send");
  const answer = el("div.answer", { "aria-live": "polite" });
  // It is not a `form`, so that the browser does not offer to save the token.
  const section = el(
    "section.try",
    {},
    el("div.heading", {}, el("h2", {}, "Try it"), el("span.type", {}, `POST ${path}`)),
    connectionField("address", "Address", { type: "url" }),
    connectionField("token", "Token", { type: "password", placeholder: "Optional" }),
    connectionField("tenant", "Tenant", { placeholder: "Optional" }),
    editor && el("label", {}, "Body", editor),
    el("div.actions", {}, send, el("span", {}, "The token stays in this page's memory.")),
    answer,
  );
  send.addEventListener("click", async () => {
    if (send.ariaDisabled) return;
    send.ariaDisabled = "true";
    answer.replaceChildren(el("p", {}, "Sending…"));
    try {
      answer.replaceChildren(await answerTo(requestFrom(path, editor?.value.trim())));
    } catch (error) {
      answer.replaceChildren(el("p.problem", {}, prose(error.message)));
    } finally {
      send.ariaDisabled = null;
    }
  });
  section.addEventListener("keydown", ({ key, target, ctrlKey, metaKey, isComposing }) => {
    if (key === "Enter" && !isComposing && (target.matches("input") || ctrlKey || metaKey)) send.click();
  });
  return section;
}
