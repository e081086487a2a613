export function byId<Type extends HTMLElement = HTMLElement>(id: string): Type {
  return document.getElementById(id) as Type;
}

/** Makes an element. Strings among its children become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Shows what some work came to, or why it failed. */
export async function report(output: HTMLElement, work: Promise<string>): Promise<void> {
  try {
    Object.assign(output, { textContent: await work, className: "ok" });
  } catch (error) {
    Object.assign(output, { textContent: (error as Error).message, className: "error" });
  }
}
