import type { JSX } from "preact";

const bullet = /^ *(?:[-*+]|\d+\.) +/;

/** A plugin's Markdown: paragraphs, headings, lists, bold and code. A link is shown with its address, as text. */
export function Markdown({ text }: { text: string }): JSX.Element {
  return (
    <div class="markdown">
      {text
        .trim()
        .split(/\n[ \t]*\n/)
        .map(blockOf)}
    </div>
  );
}

function blockOf(block: string): JSX.Element {
  const [, heading, rest] = /^#{1,6} +(.*)([^]*)/.exec(block) ?? [];
  if (heading !== undefined)
    return (
      <>
        <h3>{spansOf(heading)}</h3>
        {rest?.trim() && <p>{spansOf(rest)}</p>}
      </>
    );
  if (!bullet.test(block)) return <p>{spansOf(block)}</p>;
  const items = block
    .split(/\n(?= *(?:[-*+]|\d+\.) )/)
    .map((item) => <li>{spansOf(item.replace(bullet, ""))}</li>);
  return /^ *\d/.test(block) ? <ol>{items}</ol> : <ul>{items}</ul>;
}

function spansOf(text: string): (JSX.Element | string)[] {
  return text.split(/(`[^`]+`|\*\*[^*]+\*\*)/).map((part, index) => {
    if (index % 2 === 0) return part.replace(/\[([^[\]]*)\]\(([^()]*)\)/g, "$1 ($2)");
    return part[0] === "`" ? <code>{part.slice(1, -1)}</code> : <b>{part.slice(2, -2)}</b>;
  });
}
