import { render } from "preact";
import { getSession } from "./api.js";
import { App } from "./app.js";
import { ignoreRepeats, keepFocus } from "./input-guards.js";
import { Notice } from "./parts/feedback.js";

const root = document.getElementById("app") as HTMLElement;
ignoreRepeats(root);
keepFocus(root);

getSession().then(
  (session) => render(<App session={session} />, root),
  (error: Error) =>
    render(
      <main class="alone">
        <h1>The console could not start</h1>
        <Notice tone="bad">{error.message}</Notice>
      </main>,
      root,
    ),
);
