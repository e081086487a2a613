import { el } from "./dom.js";

const tokens =
  /(?<comment>\/\/.*)|(?<key>(?:"(?:[^"\\]|\\.)*"|\b\w+)(?=: ))|(?<string>"(?:[^"\\]|\\.)*"|'[^']*')|(?<keyword>\b(?:import|export|default|from|type|const|declare|await|throw|new|curl)\b)|(?<constant>\b(?:true|false|null|undefined|\d[\d.]*)\b)|(?<call>\b\w+(?=\())/g;

function highlighted(source) {
  const nodes = [];
  let end = 0;
  for (const match of source.matchAll(tokens)) {
    const kind = Object.keys(match.groups).find((name) => match.groups[name]);
    nodes.push(source.slice(end, match.index), el(`span.${kind}`, {}, match[0]));
    end = match.index + match[0].length;
  }
  return [...nodes, source.slice(end)];
}

/** A titled block of code with a button that copies it. */
export function codeBlock(title, source) {
  const code = el("code", {}, highlighted(source));
  const button = el("button", { "aria-live": "polite" }, "Copy");
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(source);
      button.textContent = "Copied";
    } catch {
      // Plain HTTP has no clipboard, so the reader is left one key press from a copy.
      getSelection().selectAllChildren(code);
      button.textContent = "Selected";
    }
    setTimeout(() => (button.textContent = "Copy"), 2000);
  });
  return el(
    "figure.code",
    {},
    el("figcaption", {}, el("span", {}, title), button),
    el("pre", { tabindex: 0 }, code),
  );
}
