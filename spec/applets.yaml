# yaml-language-server: $schema=../catalog.schema.json

area:
  name: applets
  title: Applets
  description: >-
    Hooks that applets exchange with each other, with the host only in between. Whoever supplies
    something (fires an action, adds a filter) needs `hooks:provide`. Whoever uses it (listens, applies a
    filter) needs `hooks:consume`.

defaults: { priority: 10 }

hooks:
  # Actions: the applet that fires one does not wait for its listeners.

  weather:data_updated:
    kind: action
    description: The weather applet has a new reading.
    useCases:
      - Show the latest temperature in another applet
      - React to a change in the forecast
    detached: true
    permissions: { invoke: [hooks:provide], handle: [hooks:consume] }
    input:
      fields:
        temp: { type: number, description: The temperature in degrees Fahrenheit. }
        city: { type: string, description: Where it was measured. }
    examples:
      - input: { temp: 68, city: Lisbon }

  analytics:page_view:
    kind: action
    description: The user has opened a page of an applet.
    useCases:
      - Measure which applet pages are used most
      - Feed a traffic dashboard
    detached: true
    permissions: { invoke: [hooks:provide], handle: [hooks:consume] }
    input:
      fields:
        path: { type: string, description: The page's path within the applet. }
        title?: { type: string, description: The page's title. }
        referrer?: { type: string, description: The path that the user came from. }
    examples:
      - input: { path: /forecast, title: Ten-day forecast, referrer: / }

  cms:post_published:
    kind: action
    description: A publishing applet has made a post public.
    useCases:
      - Share an applet's new post with other applets
    detached: true
    permissions: { invoke: [hooks:provide], handle: [hooks:consume] }
    input:
      fields:
        postId: { type: string, description: The post's id. }
        title?: { type: string, description: Its title. }
        url?: { type: string, description: Where it can be read. }
    examples:
      - input: { postId: p42, title: Spring release, url: "https://example.com/blog/spring-release" }

  # Filters: the applet that applies one gets the value back after every other has had its turn.

  weather:format_temp:
    kind: filter
    description: Adjust a temperature before it is shown, such as by rounding it or adding Celsius.
    useCases:
      - Show temperatures in another unit
      - Round degrees for display
    permissions: { invoke: [hooks:consume], handle: [hooks:provide] }
    input:
      fields:
        tempF: { type: number, description: The temperature in degrees Fahrenheit. }
        tempC?: { type: number, description: The same in degrees Celsius. }
    examples:
      - description: A handler adds Celsius.
        input: { tempF: 68 }
        output: { tempF: 68, tempC: 20 }

  theme:render_header:
    kind: filter
    description: Change the markup of the header before a theme renders it.
    useCases:
      - Put a logo, a notice or a navigation bar in the header
    permissions: { invoke: [hooks:consume], handle: [hooks:provide] }
    input: { type: string, description: The header as HTML. }
    examples:
      - input: <h1>Dashboard</h1>
        output: <h1>Dashboard</h1><p>20 °C in Lisbon</p>
