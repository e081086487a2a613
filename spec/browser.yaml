# yaml-language-server: $schema=../catalog.schema.json

area:
  name: browser
  title: Browser
  description: >-
    Read and drive the browsers embedded in a workspace. Find one with `browser.list`, take a
    `browser.snapshot` to learn the ids of its elements, then act on those.

schemas:
  BrowserId:
    type: string
    description: A browser's id, from `browser.list`.

  ElementId:
    type: string
    description: An element's id, from the latest `browser.snapshot`. It lapses when the page navigates.

  LoadState:
    type: string
    description: "How far a page has loaded: its HTML is parsed (`domcontentloaded`), its resources have arrived (`load`), or its requests have died down (`networkidle`)."
    enum: [load, domcontentloaded, networkidle]

  BrowserTarget:
    description: Selects a browser.
    fields:
      browserId: BrowserId

  ElementTarget:
    description: Selects an element of a browser's page.
    fields:
      browserId: BrowserId
      elementId: ElementId

  Navigation:
    description: Selects a browser, and says how long to wait for the page that it loads.
    fields:
      browserId: BrowserId
      waitUntil?: LoadState
      timeoutMs?: { type: integer, description: How many milliseconds to wait before failing. }

  PageLocation:
    description: The page that a browser shows.
    fields:
      url: { type: string, description: The page's address after any redirects. }
      title: { type: string, description: The page's title. }

  PageSnapshot:
    description: A page as text that a program or a language model can act on.
    fields:
      markdown: { type: string, description: The page with an id beside each interactive element. }
      url: { type: string, description: The page's address. }
      title: { type: string, description: The page's title. }
      elementCount: { type: integer, description: How many elements the snapshot lists. }
      truncated: { type: boolean, description: Whether elements were left out to keep within the limit. }

  Interaction:
    description: What came of acting on a page.
    fields:
      navigated?: { type: boolean, description: Whether another page was loaded as a result. }
      snapshot?: { type: PageSnapshot, description: The page afterwards. Present only on request. }

hooks:
  # Looking

  browser.list:
    kind: call
    description: List the browsers that are open in the workspace.
    useCases:
      - Find the id of a browser tab or window
    permissions: { invoke: [hooks:consume, browser:read] }
    mcp: { readOnly: true, openWorld: false }
    output:
      fields:
        browsers:
          type: array
          description: The browsers, oldest first.
          items:
            fields:
              id: { type: BrowserId, description: What the other calls take as `browserId`. }
              url?: { type: string, description: The address of its page. }
              title?: { type: string, description: The title of its page. }
              active?: { type: boolean, description: Whether the user is looking at it. }
    examples:
      - output:
          browsers:
            - { id: b1, url: "https://example.com/", title: Home, active: true }

  browser.snapshot:
    kind: call
    description: Read the page as Markdown, with an id for each element that can be clicked or filled.
    useCases:
      - Let an agent read what a website says
      - Scrape a page's text, links and buttons
    permissions: { invoke: [hooks:consume, browser:read] }
    mcp: { readOnly: true, openWorld: true }
    input:
      fields:
        browserId: BrowserId
        includeHidden?: { type: boolean, description: Also list elements that are not displayed. }
        viewportOnly?: { type: boolean, description: List only what is scrolled into view. }
        maxElements?: { type: integer, description: The most elements to list. }
    output: PageSnapshot
    examples:
      - input: { browserId: b1, viewportOnly: true }
        output:
          markdown: |
            # Search
            [e1] textbox "Keywords"
            [e2] button "Go"
          url: https://example.com/search
          title: Search
          elementCount: 2
          truncated: false

  browser.axTree:
    kind: call
    description: Read the page's accessibility tree, as a screen reader would get it.
    useCases:
      - Audit a page's roles and labels for a11y
    permissions: { invoke: [hooks:consume, browser:read] }
    mcp: { readOnly: true, openWorld: true }
    input: BrowserTarget
    output:
      fields:
        nodes:
          type: object[]
          description: The nodes, in the form that the browser's engine reports them.
    examples:
      - input: { browserId: b1 }
        output:
          nodes:
            - { role: heading, name: Search, level: 1 }
            - { role: button, name: Go }

  browser.screenshot:
    kind: call
    description: Take a picture of the page.
    useCases:
      - Save a page as an image
      - Compare how a site looks before and after a change
    permissions: { invoke: [hooks:consume, browser:read] }
    mcp: { readOnly: true, openWorld: true }
    input:
      fields:
        browserId: BrowserId
        fullPage?: { type: boolean, description: Also capture what is scrolled out of view. }
        quality?: { type: integer, description: The image quality. Lower makes a smaller picture. }
    output:
      fields:
        dataUrl: { type: string, description: The picture as a data URL. }
        width: { type: integer, description: Its width in pixels. }
        height: { type: integer, description: Its height in pixels. }
    examples:
      - description: The data URL is cut short here.
        input: { browserId: b1, quality: 80 }
        output: { dataUrl: "data:image/jpeg;base64,/9j/4AAQ", width: 1280, height: 720 }

  browser.getUrl:
    kind: call
    description: Get the address of the page.
    useCases:
      - Check where a redirect or a link has led
    permissions: { invoke: [hooks:consume, browser:read] }
    mcp: { readOnly: true, openWorld: false }
    input: BrowserTarget
    output:
      fields:
        url: { type: string, description: What the address bar shows. }
    examples:
      - input: { browserId: b1 }
        output: { url: "https://example.com/search" }

  browser.getTitle:
    kind: call
    description: Get the title of the page.
    useCases:
      - Label a tab or a bookmark with the page's name
    permissions: { invoke: [hooks:consume, browser:read] }
    mcp: { readOnly: true, openWorld: true }
    input: BrowserTarget
    output:
      fields:
        title: { type: string, description: The title. It is empty if the page has none. }
    examples:
      - input: { browserId: b1 }
        output: { title: Search }

  # Waiting

  browser.waitForLoad:
    kind: call
    description: Wait until the page has loaded. It answers at once if that has already happened.
    useCases:
      - Pause until a slow site has finished loading
    permissions: { invoke: [hooks:consume, browser:read] }
    mcp: { readOnly: true, openWorld: true }
    input: Navigation
    output: PageLocation
    examples:
      - input: { browserId: b1, waitUntil: networkidle, timeoutMs: 3000 }
        output: { url: "https://example.com/search", title: Search }

  browser.waitForElement:
    kind: call
    description: Wait until an element that matches a CSS selector is on the page.
    useCases:
      - Wait for a dialog, a result or other late content to show up
    permissions: { invoke: [hooks:consume, browser:read] }
    mcp: { readOnly: true, openWorld: true }
    input:
      fields:
        browserId: BrowserId
        selector: { type: string, description: The CSS selector to watch for. }
        timeoutMs?: { type: integer, description: How many milliseconds to wait before giving up. }
    output:
      fields:
        found: { type: boolean, description: Whether an element appeared in time. }
        elementId?: { type: ElementId, description: The first element that matched. }
    examples:
      - input: { browserId: b1, selector: "#results a", timeoutMs: 3000 }
        output: { found: true, elementId: e7 }

  # Navigating

  browser.navigate:
    kind: call
    description: Load an address. Whatever was typed into the current page is lost.
    useCases:
      - Open a website
      - Visit a link by its URL
    permissions: { invoke: [hooks:consume, browser:write] }
    mcp: { destructive: true, openWorld: true }
    input:
      fields:
        browserId: BrowserId
        url: { type: string, description: The address to load. }
        waitUntil?: LoadState
        timeoutMs?: { type: integer, description: How many milliseconds to wait before failing. }
    output: PageLocation
    examples:
      - input: { browserId: b1, url: "https://example.com/search", waitUntil: load }
        output: { url: "https://example.com/search", title: Search }

  browser.goBack:
    kind: call
    description: Go one page back in the browser's history.
    useCases:
      - Undo a navigation, as the Back button does
    permissions: { invoke: [hooks:consume, browser:write] }
    mcp: { destructive: true, openWorld: true }
    input: Navigation
    output: PageLocation
    examples:
      - input: { browserId: b1 }
        output: { url: "https://example.com/", title: Home }

  browser.goForward:
    kind: call
    description: Go one page forward in the browser's history.
    useCases:
      - Redo a navigation, as the Forward button does
    permissions: { invoke: [hooks:consume, browser:write] }
    mcp: { destructive: true, openWorld: true }
    input: Navigation
    output: PageLocation
    examples:
      - input: { browserId: b1 }
        output: { url: "https://example.com/search", title: Search }

  browser.reload:
    kind: call
    description: Load the current page again.
    useCases:
      - Refresh a stale page
    permissions: { invoke: [hooks:consume, browser:write] }
    mcp: { destructive: true, openWorld: true }
    input: Navigation
    output: PageLocation
    examples:
      - input: { browserId: b1, waitUntil: domcontentloaded }
        output: { url: "https://example.com/search", title: Search }

  # Acting

  browser.click:
    kind: call
    description: Click an element, after scrolling it into view.
    useCases:
      - Follow a link or push a button
      - Tick a checkbox or submit a form
    permissions: { invoke: [hooks:consume, browser:write] }
    mcp: { destructive: true, openWorld: true }
    input:
      fields:
        browserId: BrowserId
        elementId: ElementId
        returnSnapshot?: { type: boolean, description: Answer with a fresh snapshot and save a call. }
    output: Interaction
    examples:
      - input: { browserId: b1, elementId: e2 }
        output: { navigated: true }

  browser.fill:
    kind: call
    description: Replace the whole value of a form field in one step.
    useCases:
      - Fill in a form's inputs, such as a user name and a password
      - Clear a text box
    permissions: { invoke: [hooks:consume, browser:write] }
    mcp: { destructive: true, idempotent: true, openWorld: true }
    input:
      fields:
        browserId: BrowserId
        elementId: ElementId
        value: { type: string, description: The new value. An empty one clears the field. }
    output: Interaction
    examples:
      - input: { browserId: b1, elementId: e1, value: opening hours }
        output: { navigated: false }

  browser.type:
    kind: call
    description: Type text key by key, for fields that react to each keystroke.
    useCases:
      - Trigger autocomplete in a search box
    permissions: { invoke: [hooks:consume, browser:write] }
    mcp: { destructive: true, openWorld: true }
    input:
      fields:
        browserId: BrowserId
        text: { type: string, description: The text to type. }
        elementId?: { type: ElementId, description: Where to type. The default is the focused element. }
        delayMs?: { type: integer, description: How many milliseconds to pause between keys. }
    output: Interaction
    examples:
      - input: { browserId: b1, elementId: e1, text: open, delayMs: 40 }
        output: { navigated: false }

  browser.pressKey:
    kind: call
    description: Press and release one key in the focused element.
    useCases:
      - Send Enter, Escape, Tab or a keyboard shortcut
    permissions: { invoke: [hooks:consume, browser:write] }
    mcp: { destructive: true, openWorld: true }
    input:
      fields:
        browserId: BrowserId
        key:
          type: string
          description: The key as `KeyboardEvent.key` names it, such as `Enter` or `ArrowDown`.
        modifiers?:
          type: array
          description: The keys to hold down meanwhile.
          items: { type: string, enum: [Alt, Control, Meta, Shift] }
    output: Interaction
    examples:
      - input: { browserId: b1, key: Tab, modifiers: [Shift] }
        output: { navigated: false }

  browser.scroll:
    kind: call
    description: Scroll the page, or one element of it.
    useCases:
      - Move down a long page
      - Load more of an infinite feed
    permissions: { invoke: [hooks:consume, browser:write] }
    mcp: { destructive: false, openWorld: true }
    input:
      fields:
        browserId: BrowserId
        elementId?: { type: ElementId, description: What to scroll. The default is the page. }
        deltaX?: { type: number, description: Pixels to the right. Negative goes left. }
        deltaY?: { type: number, description: Pixels down. Negative goes up. }
    output:
      fields:
        scrollX?: { type: number, description: The new distance from the left edge in pixels. }
        scrollY?: { type: number, description: The new distance from the top in pixels. }
    examples:
      - input: { browserId: b1, deltaY: 600 }
        output: { scrollX: 0, scrollY: 600 }

  browser.hover:
    kind: call
    description: Rest the pointer on an element, to bring up its menu or tooltip.
    useCases:
      - Open a dropdown that reacts to the mouse
    permissions: { invoke: [hooks:consume, browser:write] }
    mcp: { destructive: false, idempotent: true, openWorld: true }
    input: ElementTarget
    output: Interaction
    examples:
      - input: { browserId: b1, elementId: e2 }
        output: { navigated: false }

  browser.focus:
    kind: call
    description: Give an element the keyboard focus without clicking it.
    useCases:
      - Make a field active before sending keys to it
    permissions: { invoke: [hooks:consume, browser:write] }
    mcp: { destructive: false, idempotent: true, openWorld: true }
    input: ElementTarget
    output: Interaction
    examples:
      - input: { browserId: b1, elementId: e1 }
        output: { navigated: false }

  # Scripting

  browser.eval:
    kind: call
    description: >-
      Evaluate JavaScript in the page. A script can do whatever the signed-in user can, which is why this
      call has a capability of its own.
    useCases:
      - Execute custom code against the DOM
      - Read cookies or local storage
    permissions: { invoke: [hooks:consume, browser:eval] }
    mcp: { destructive: true, openWorld: true }
    input:
      fields:
        browserId: BrowserId
        expression: { type: string, description: The expression to evaluate. A promise is awaited. }
    output:
      fields:
        value?: { description: The expression's value as JSON. It is absent for `undefined`. }
    examples:
      - input: { browserId: b1, expression: document.links.length }
        output: { value: 12 }
