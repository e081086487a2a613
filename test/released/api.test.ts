import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { releases } from "./program.js";

const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");
const reportOf = (release) => read(`${release}/fixtures/public-api.txt`);

/** Each export of a report, as "entry name". */
const exportsOf = (report) =>
  [...report.matchAll(/^\/\/ (hookspec\S*)\nexport \{([^}]*)\}/gm)].flatMap(([, entry, names]) =>
    names.match(/\w+/g).map((name) => `${entry} ${name}`),
  );

/** Each type of a report, with the names of its members, nested and inherited ones included. */
function typesOf(report) {
  const declarations = report.split(/\n(?=\w)/).flatMap((text) => {
    const name = /^(?:declare |abstract )*(?:interface|class|type) (\w+)/.exec(text)?.[1];
    return name ? [{ name, text }] : [];
  });
  const membersOf = ({ text }, visited) => {
    // A line inside parentheses is a parameter, whose name is not promised.
    let body = text;
    while (/\([^()]*\)/.test(body)) body = body.replace(/\([^()]*\)/g, "§");
    const own = [...body.matchAll(/^ +(?:readonly |static |get )*(\w+)\??(?::|§|<.*>§)/gm)].map(
      ([, name]) => name,
    );
    const bases = body.replace(/\{[^]*\}/, "").match(/\w+/g);
    const inherited = declarations.filter(({ name }) => bases.includes(name) && !visited.includes(name));
    return [...own, ...inherited.flatMap((base) => membersOf(base, [...visited, base.name]))];
  };
  return declarations.map((each) => ({ name: each.name, members: membersOf(each, [each.name]) }));
}

/** What the released report has and this one lacks. A type that is not exported may have another name. */
function lostFrom(report, released = reportOf("ac7b2ac")) {
  const [before, after, types] = [exportsOf(released), exportsOf(report), typesOf(report)];
  const lostMembers = typesOf(released).flatMap(({ name, members }) => {
    const namesakes = types.filter((type) => type.name === name);
    const isExported = before.some((each) => each.endsWith(` ${name}`));
    const [fewest = members] = (isExported ? namesakes : [...namesakes, ...types])
      .map((type) => members.filter((member) => !type.members.includes(member)))
      .sort((a, b) => a.length - b.length);
    return fewest.map((member) => `${name}.${member}`);
  });
  return [...before.filter((name) => !after.includes(name)), ...lostMembers];
}

test.for(releases)("no export or member of %s has left the API report", (release) => {
  expect(lostFrom(read("../package/public-api.txt"), reportOf(release))).toEqual([]);
});

test("a lost export or member is noticed, and a renamed inner type is let through", () => {
  const released = reportOf("ac7b2ac");
  expect(lostFrom(released.replace("  memoryStore,\n", ""))).toEqual(["hookspec/runtime memoryStore"]);
  expect(lostFrom(released.replace("  send(message: string): void;\n", ""))).toEqual(["Channel.send"]);
  expect(lostFrom(released.replace(/^ {2}get<Value = unknown>.*\n/m, ""))).toEqual(["KeyValues.get"]);
  expect(lostFrom(released.replace(/\bQueue\b/g, "Backlog"))).toEqual([]);
});
