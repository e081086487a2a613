import { stringLiteral } from "../../escapes.js";
import { type CodeModel, hostOf } from "../../model/plugin-models.js";
import { serviceCalls } from "./services.js";
import type { Statement } from "./source-file.js";

/** What `server.ts` exports: the runtime's API, bound to one catalog. `catalog` is the text of its definition. */
export function serverApi(catalog: string, model: CodeModel): Statement[] {
  const { name, version } = hostOf(model).info;
  const services = serviceCalls(model);
  const held = { name: "Held", constraint: "Capability" };
  const declared = [
    { name: "Settings", constraint: "runtime.SettingFields", default: "runtime.SettingFields" },
    { name: "Storage", constraint: "runtime.StorageDeclaration", default: "runtime.StorageDeclaration" },
  ];
  const record = `{ name: ${stringLiteral(name)}, version: ${stringLiteral(version)}, fingerprints }`;
  return [
    {
      docs: "What the host offers on `ctx`. Augment it with a `Service` for each of `createHost`'s `services`.",
      interface: { name: "Services" },
      emptyBecause: "your project adds to it",
    },
    ...(services ? [services] : []),
    {
      docs: "The catalog and the host's services, as the generic types of hookspec take them.",
      interface: {
        name: "Types",
        extends: ["ClientTypes"],
        properties: [
          { name: "services", type: "Services" },
          ...(services ? [{ name: "serviceCalls", type: "ServiceCalls" }] : []),
        ],
      },
    },
    { docs: "A running host of this catalog.", alias: { name: "Host", type: "runtime.Host<Types>" } },
    {
      docs: "A handler's second argument, for a plugin that holds these capabilities and declares these settings and storage.",
      alias: {
        name: "Context",
        typeParameters: [{ ...held, default: "Capability" }, ...declared],
        type: "runtime.Context<Types, Held, { settings: Settings; storage: Storage }>",
      },
    },
    {
      docs: "The host's own handlers, by hook name.",
      alias: { name: "Handlers", type: "runtime.Handlers<Types>" },
    },
    {
      docs: "A handler for every call, so that the compiler notices a missing one.",
      alias: { name: "CallHandlers", type: "runtime.CallHandlers<Types>" },
    },
    {
      docs: "The catalog, as the runtime reads it.",
      constant: { name: "catalog", type: "runtime.Catalog<Types>", initializer: catalog },
    },
    {
      docs: "Starts a host. It resolves once every plugin is registered.",
      function: {
        name: "createHost",
        typeParameters: [{ name: "Releases", default: "undefined" }],
        parameters: [
          {
            name: "options",
            type: "runtime.HostOptions<Types> & { readonly releases?: Releases }",
            hasQuestionToken: true,
          },
        ],
        returnType: "Promise<runtime.StartedHost<Types, Releases>>",
        statements: "return runtime.startHost<Types, Releases>(catalog, options);",
      },
    },
    {
      docs: "Types a plugin against the catalog, and notes which version that is. The host checks both.",
      function: {
        name: "definePlugin",
        typeParameters: [
          { ...held, isConst: true, default: "never" },
          ...declared.map((each) => ({ ...each, isConst: true })),
        ],
        parameters: [{ name: "plugin", type: "runtime.PluginDefinition<Types, Held, Settings, Storage>" }],
        returnType: "runtime.Plugin",
        statements: `return features.withCatalogRecord(plugin, ${record}${model.plugin ? ", provides" : ""});`,
      },
    },
    {
      docs: "Says what a plugin or a caller asks for, in words for whoever must consent to it.",
      function: {
        name: "describeManifest",
        parameters: [{ name: "manifest", type: "runtime.Plugin | runtime.Caller" }],
        returnType: "runtime.ManifestDescription",
        statements: "return features.describeManifest(catalog, manifest);",
      },
    },
    {
      docs: "A stub for every call, which fails with `NotImplemented`. Spread it before the handlers that exist.",
      constant: {
        name: "unimplemented",
        type: "CallHandlers",
        initializer: `Object.fromEntries(
          catalog.hooks.filter(({ kind }) => kind === "call").map(({ name }) => [name, runtime.notImplemented(name)]),
        ) as object as CallHandlers`,
      },
    },
  ];
}
