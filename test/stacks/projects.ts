/** What a reader has before a recipe starts. */
export interface Project {
  /** The recipe's heading in docs/frameworks.md. */
  readonly section: string;
  /** Anything but a string is written as JSON. */
  readonly files: Record<string, string | object>;
  /** npm packages whose programs are put on PATH. */
  readonly tools?: string[];
  /** Commands that must succeed after the recipe. */
  readonly after?: string;
}

const typescript5 = { typescript: "5.9", "@types/node": "20" };

/** Each has the settings that its framework's own starter writes. */
export const projects: Record<string, Project> = {
  next: {
    section: "Next.js",
    files: {
      "package.json": {
        private: true,
        dependencies: { next: "16.5", react: "19", "react-dom": "19" },
        devDependencies: { ...typescript5, "@types/react": "19" },
      },
      "tsconfig.json": {
        compilerOptions: {
          target: "ES2017",
          lib: ["dom", "dom.iterable", "esnext"],
          allowJs: true,
          skipLibCheck: true,
          strict: true,
          noEmit: true,
          esModuleInterop: true,
          module: "esnext",
          moduleResolution: "bundler",
          isolatedModules: true,
          jsx: "react-jsx",
        },
        include: ["next-env.d.ts", "**/*.ts", "**/*.tsx", ".next/types/**/*.ts"],
        exclude: ["node_modules"],
      },
      "app/layout.tsx":
        "export default ({ children }: { children: React.ReactNode }) => <html><body>{children}</body></html>;",
    },
  },
  nest: {
    section: "NestJS and Jest",
    files: {
      "package.json": {
        private: true,
        scripts: { build: "tsc -p tsconfig.build.json", test: "jest" },
        dependencies: {
          "@nestjs/common": "11",
          "@nestjs/core": "11",
          "@nestjs/platform-express": "11",
          "reflect-metadata": "0.2",
          rxjs: "7",
        },
        devDependencies: {
          ...typescript5,
          "@nestjs/testing": "11",
          "@types/jest": "30",
          jest: "30",
          "ts-jest": "29",
        },
        jest: {
          moduleFileExtensions: ["js", "json", "ts"],
          rootDir: "src",
          testRegex: ".*\\.spec\\.ts$",
          transform: { "^.+\\.(t|j)s$": "ts-jest" },
          testEnvironment: "node",
        },
      },
      "tsconfig.json": {
        compilerOptions: {
          module: "nodenext",
          target: "ES2023",
          outDir: "./dist",
          isolatedModules: true,
          declaration: true,
          skipLibCheck: true,
          emitDecoratorMetadata: true,
          experimentalDecorators: true,
          strictNullChecks: true,
          noImplicitAny: false,
        },
      },
      "tsconfig.build.json": { extends: "./tsconfig.json", exclude: ["node_modules", "dist", "**/*spec.ts"] },
      "src/main.ts": `import { NestFactory } from "@nestjs/core";
        import { AppModule } from "./app.module";
        void NestFactory.create(AppModule).then((app) => app.listen(process.env.PORT!, "127.0.0.1"));`,
    },
  },
  "ts-commonjs": {
    section: "TypeScript compiled to CommonJS",
    files: {
      "package.json": { private: true, devDependencies: typescript5 },
      "tsconfig.json": {
        compilerOptions: {
          module: "commonjs",
          moduleResolution: "node10",
          target: "ES2021",
          strict: true,
          outDir: "dist",
        },
      },
    },
    after: "npx tsc --module node16 --moduleResolution node16\nnode dist/host.js",
  },
  "js-esm": { section: "ES modules", files: {} },
  "js-commonjs": {
    section: "CommonJS",
    files: { "package.json": { private: true }, "index.js": 'require("node:fs");' },
    after: "node --no-experimental-require-module src/host.js",
  },
  vite: {
    section: "Vite",
    files: {
      "package.json": {
        private: true,
        type: "module",
        scripts: { build: "tsc && vite build" },
        devDependencies: { typescript: "7.0", vite: "8.4" },
      },
      "tsconfig.json": {
        compilerOptions: {
          target: "es2023",
          module: "esnext",
          lib: ["ES2023", "DOM"],
          types: ["vite/client"],
          skipLibCheck: true,
          moduleResolution: "bundler",
          allowImportingTsExtensions: true,
          verbatimModuleSyntax: true,
          moduleDetection: "force",
          noEmit: true,
          noUnusedLocals: true,
          noUnusedParameters: true,
          erasableSyntaxOnly: true,
        },
        include: ["src"],
      },
      "index.html": '<!doctype html><body><script type="module" src="/src/main.ts"></script></body>',
    },
  },
  workers: {
    section: "Cloudflare Workers",
    tools: ["node@22"],
    files: {
      "package.json": { private: true, devDependencies: { wrangler: "4.173" } },
      "wrangler.jsonc": {
        name: "app",
        main: "src/index.ts",
        compatibility_date: "2026-04-01",
        send_metrics: false,
        dev: { inspector_port: 0 },
      },
    },
  },
  bun: { section: "Bun", tools: ["bun@1.5"], files: { "package.json": { private: true, type: "module" } } },
  deno: {
    section: "Deno",
    tools: ["deno@2.9"],
    files: { "deno.json": {}, "package.json": { private: true } },
  },
  production: { section: "A production install", files: {} },
};
