import { el } from "./dom.js";

const slashComment = /(?<![:\w])\/\/.*/;
const hashComment = /(?<!\S)#.*/;

/** The languages that are highlighted, each with its comments and its keywords. */
const syntaxes = {
  ts: [
    "TypeScript",
    slashComment,
    "import export default from type const let declare async await function return if else throw new as",
  ],
  curl: ["curl", hashComment, "curl"],
  python: ["Python", hashComment, "import from class def async await return if else raise with"],
  rust: ["Rust", slashComment, "use struct impl for fn async await let mut return if else pub"],
  sh: ["Shell", hashComment, "curl npx npm cd"],
  json: ["JSON", slashComment, "(?!)"],
  yaml: ["YAML", hashComment, "(?!)"],
};
const aliases = {
  typescript: "ts",
  js: "ts",
  javascript: "ts",
  py: "python",
  rs: "rust",
  bash: "sh",
  shell: "sh",
  yml: "yaml",
};

/** The language that the reader chose last, for every sample that has it. */
let chosenLanguage = "ts";

const syntaxOf = (language) =>
  new Map(Object.entries(syntaxes)).get(Object.hasOwn(aliases, language) ? aliases[language] : language);

function highlighted(source, language) {
  const [, comment, keywords] = syntaxOf(language) ?? [];
  if (!comment) return source;
  const quoted = /"(?:[^"\\\n]|\\.)*"/.source;
  const tokens = new RegExp(
    `(?<comment>${comment.source})|(?<key>(?:${quoted}|\\b\\w+)(?=: ))|(?<string>${quoted}|'[^'\\n]*')|` +
      `(?<keyword>\\b(?:${keywords.replaceAll(" ", "|")})\\b)|` +
      "(?<constant>\\b(?:[Tt]rue|[Ff]alse|null|None|undefined|\\d[\\d.]*)\\b)|(?<call>\\b\\w+(?=!?\\())",
    "g",
  );
  const nodes = [];
  let end = 0;
  for (const match of source.matchAll(tokens)) {
    const kind = Object.keys(match.groups).find((name) => match.groups[name]);
    nodes.push(source.slice(end, match.index), el(`span.${kind}`, {}, match[0]));
    end = match.index + match[0].length;
  }
  return [...nodes, source.slice(end)];
}

function copyButton(pre) {
  const button = el("button", { type: "button", "aria-live": "polite" }, "Copy");
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(pre.textContent);
      button.textContent = "Copied";
    } catch {
      // Plain HTTP has no clipboard, so the reader is left one key press from a copy.
      getSelection().selectAllChildren(pre);
      button.textContent = "Selected";
    }
    setTimeout(() => (button.textContent = "Copy"), 2000);
  });
  return button;
}

/** A block of code with a button that copies it. `sources` are by language, and the reader picks one. */
export function codeBlock(title, sources) {
  const languages = Object.keys(sources).filter((language) => sources[language] !== undefined);
  if (languages.length === 0) return false;
  const pre = el("pre", { tabindex: 0 });
  const nameOf = (language) => (Object.hasOwn(syntaxes, language) ? syntaxes[language][0] : language);
  const tabs = languages.map((language) =>
    el("button", { type: "button", "data-language": language }, nameOf(language)),
  );
  const caption = el(
    "figcaption",
    {},
    el("span", {}, title || nameOf(languages[0])),
    tabs.length > 1 && el("div.tabs", { role: "group", "aria-label": `${title}: language` }, tabs),
    copyButton(pre),
  );
  const figure = el("figure.code", {}, caption, pre);
  const showIn = (language) => {
    pre.replaceChildren(el("code", {}, highlighted(sources[language], language)));
    for (const tab of tabs) tab.setAttribute("aria-pressed", tab.dataset.language === language);
  };
  figure.addEventListener("language", () => languages.includes(chosenLanguage) && showIn(chosenLanguage));
  for (const tab of tabs) {
    tab.addEventListener("click", () => {
      const { top } = tab.getBoundingClientRect();
      chosenLanguage = tab.dataset.language;
      for (const each of document.querySelectorAll("figure.code")) each.dispatchEvent(new Event("language"));
      // A sample above may have changed its height.
      scrollBy(0, tab.getBoundingClientRect().top - top);
    });
  }
  showIn(languages.includes(chosenLanguage) ? chosenLanguage : languages[0]);
  return figure;
}
