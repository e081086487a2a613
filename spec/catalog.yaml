# yaml-language-server: $schema=../catalog.schema.json

# What holds for the whole catalog. Every other file in this folder declares one area's hooks.
#
# Credit: the hooks are modelled on the public developer documentation of RightPlace (documents, browser
# and applets), ecommus (shop), EmDash (content site) and DVP CMS (publishing). `docs.getSelection`,
# `browser:eval`, the descriptions, the examples and every field those documents leave open are this
# project's own. No compatibility with any of these products is claimed.

hookspec: 1

info:
  name: reference
  version: 1.0.0
  description: >-
    The hooks of four kinds of host in one catalog: a workspace app with its applets, a multi-tenant
    shop, a content site and a publishing platform.

capabilities:
  # The workspace app
  hooks:consume: Call the workspace, listen to other applets' actions and apply their filters.
  hooks:provide: Fire actions, add filters and serve calls for a mounted editor.
  docs:read: Open, read and search documents.
  docs:write: Create documents, edit their text and move the cursor.
  browser:read: See the open browsers and what their pages show.
  browser:write: Navigate, click and type in a browser, as the user would.
  browser:eval: Run any script in a page, with the page's cookies and storage.

  # The shop
  events.subscribe: Hear about customers, carts, orders, payments and stock.
  events.filter: Change prices, totals, tax, shipping costs and email subjects.

  # The content site
  content:read: Read the site's entries, published or not.
  media:read: See the site's uploaded files.
  email:intercept: Read, change and stop outgoing email.
  email:send: Send email in the site's name.
  email:provide: Deliver the site's email.
  read:users: See the names and addresses of commenters, authors and moderators.
  page:inject: Add metadata and markup to public pages.

# Applets may also exchange hooks that no file declares, such as `@acme/sync.complete`.
# These follow the same rules as the typed ones in applets.yaml.
open:
  action:
    priority: 10
    detached: true
    permissions: { invoke: [hooks:provide], handle: [hooks:consume] }
  filter:
    priority: 10
    permissions: { invoke: [hooks:consume], handle: [hooks:provide] }
