# yaml-language-server: $schema=../catalog.schema.json

area:
  name: content-site
  title: Content site
  description: >-
    Content, media, email, comments and pages of a site that runs plugins. A handler that fails stops the
    operation, except in the detached actions, which nobody waits for. A filter's handler may return
    nothing to leave the value as it is.

defaults: { priority: 100, timeout: 5000, errorPolicy: abort, onVoid: keep }

schemas:
  Collection:
    type: string
    description: The collection that the entry belongs to, such as `posts`.

  ContentSave:
    description: An entry that is being saved.
    fields:
      content: { type: object, description: The entry's fields. Its collection decides which there are. }
      collection: Collection
      isNew: { type: boolean, description: Whether this save creates the entry. }

  ContentDeletion:
    description: An entry that is being deleted.
    fields:
      id: { type: string, description: The entry's id. }
      collection: Collection

  EmailMessage:
    description: An email to one recipient.
    fields:
      to: { type: string, description: The recipient's address. }
      subject: { type: string, description: The subject line. }
      text: { type: string, description: The body as plain text. }
      html?: { type: string, description: The body as HTML. }

  OutgoingEmail:
    description: An email on its way out.
    fields:
      message: EmailMessage
      source: { type: string, description: The plugin or the part of the site that sends it. }

  SubmittedComment:
    description: A comment as its author submitted it.
    fields:
      collection: Collection
      contentId: { type: string, description: The entry that it comments on. }
      authorName: { type: string, description: The name to show beside it. }
      authorEmail: { type: string, description: The author's address. It is never shown. }
      body: { type: string, description: What the author wrote. }
      parentId: { type: string | null, description: The comment that it answers. Null at the top level. }
      authorUserId: { type: string | null, description: The author's account. Null for a guest. }
      ipHash: { type: string | null, description: A hash of the author's IP address. Null if unknown. }
      userAgent: { type: string | null, description: The author's browser. Null if unknown. }

  # Keywords beside a $ref apply as well, so this is a SubmittedComment with one more field.
  StoredComment:
    $ref: SubmittedComment
    description: A comment that has been saved.
    fields:
      id: { type: string, description: The comment's id. }

  CommentMetadata:
    type: object
    description: Notes that handlers leave for later ones and for the moderator, such as a spam score.

  CommentSettings:
    description: A collection's rules for comments.
    fields:
      commentsEnabled: { type: boolean, description: Whether the collection takes comments. }
      commentsModeration:
        type: string
        description: Which comments are held for review. `first_time` holds those of new authors.
        enum: [all, first_time, none]
      commentsClosedAfterDays: { type: integer, description: For how many days an entry takes comments. }
      commentsAutoApproveUsers: { type: boolean, description: Whether signed-in authors skip review. }

  PageRender:
    description: A public page that is being rendered.
    fields:
      page:
        description: What the site knows of the page.
        fields:
          siteName: { type: string, description: The name of the site. }
          url?: { type: string, description: The page's public address. }
          title?: { type: string, description: The page's title. }
          locale?: { type: string, description: Its language as a tag such as `en-GB`. }

  ContributionKey:
    type: string
    description: Identifies a contribution to a page. Of those that share a key, only the last is kept.

  # A union whose branches share a constant becomes a TypeScript type that narrows on it.
  MetadataItem:
    description: One item for the head of a page. The site renders and escapes it.
    oneOf: [MetaTag, PropertyTag, LinkTag, JsonLdGraph]

  MetaTag:
    description: A `<meta name>` element.
    fields:
      kind: { description: Marks a named meta element., const: meta }
      name: { type: string, description: A name such as `robots`. }
      content: { type: string, description: Its value. }
      key?: ContributionKey

  PropertyTag:
    description: A `<meta property>` element, as Open Graph uses.
    fields:
      kind: { description: Marks a property meta element., const: property }
      property: { type: string, description: A property such as `og:title`. }
      content: { type: string, description: Its value. }
      key?: ContributionKey

  LinkTag:
    description: A `<link>` element.
    fields:
      kind: { description: Marks a link element., const: link }
      rel: { type: string, description: A relation such as `canonical`. }
      href: { type: string, description: The address that it points to. }
      hreflang?: { type: string, description: The language of the page at that address. }
      key?: ContributionKey

  JsonLdGraph:
    description: Structured data for search engines.
    fields:
      kind: { description: Marks structured data., const: jsonld }
      id?: { type: string, description: Tells this graph from the page's others. }
      graph: { type: object, description: The JSON-LD document. }

  PageFragment:
    description: Markup or a script that goes into a page as it is.
    oneOf: [ExternalScript, InlineScript, HtmlFragment]

  Placement:
    type: string
    description: Where in the page a fragment goes.
    enum: [head, body:start, body:end]

  ScriptAttributes:
    type: Record<string, string>
    description: More attributes for the script element, by name.

  ExternalScript:
    description: A script that the browser fetches.
    fields:
      kind: { description: Marks a script with an address., const: external-script }
      placement: Placement
      src: { type: string, description: The script's address. }
      async?: { type: boolean, description: Run it as soon as it arrives. }
      defer?: { type: boolean, description: Run it once the page is parsed. }
      attributes?: ScriptAttributes
      key?: ContributionKey

  InlineScript:
    description: A script that is written into the page.
    fields:
      kind: { description: Marks a script given as source., const: inline-script }
      placement: Placement
      code: { type: string, description: The JavaScript source. }
      attributes?: ScriptAttributes
      key?: ContributionKey

  HtmlFragment:
    description: Markup that is written into the page.
    fields:
      kind: { description: Marks plain markup., const: html }
      placement: Placement
      html: { type: string, description: The markup. It is not escaped. }
      key?: ContributionKey

hooks:
  # Content

  content:beforeSave:
    kind: filter
    description: Change an entry before it is stored. Throw `Rejected` to refuse the save.
    useCases:
      - Enforce required fields on a post
      - Generate a slug or an excerpt
    value: content
    input: ContentSave
    examples:
      - description: A handler derives a slug from the title.
        input: { content: { title: Hello world }, collection: posts, isNew: true }
        output: { title: Hello world, slug: hello-world }

  content:afterSave:
    kind: action
    description: An entry has been stored. The save waits for the handlers.
    useCases:
      - Update a search index or purge a cache after an edit
      - Sync entries to another system
    input: ContentSave
    examples:
      - input: { content: { id: p1, title: Hello world }, collection: posts, isNew: true }

  content:beforeDelete:
    kind: gate
    description: Decide whether an entry may be deleted. One denial keeps it.
    useCases:
      - Protect important entries from removal
    input: ContentDeletion
    examples:
      - input: { id: home, collection: pages }

  content:afterDelete:
    kind: action
    description: An entry has been deleted. Remove whatever the plugin kept about it.
    useCases:
      - Drop a removed entry from an index or a cache
    input: ContentDeletion
    examples:
      - input: { id: p1, collection: posts }

  # Media

  media:beforeUpload:
    kind: filter
    description: Check or rename a file before it is stored. Throw `Rejected` to refuse the upload.
    useCases:
      - Limit the size or type of uploaded files
      - Normalize file names
    errors:
      UnsupportedType:
        description: The site does not take files of this type.
        data:
          fields:
            accepted:
              type: string[]
              description: The types that it takes.
      TooLarge:
        description: The file is larger than the site allows.
        data:
          fields:
            maxSize: { type: integer, description: The largest size that it allows in bytes. }
    value: file
    input:
      fields:
        file:
          description: The file's particulars, without its bytes.
          fields:
            name: { type: string, description: The file's name. }
            type: { type: string, description: Its media type. }
            size: { type: number, description: Its size in bytes. }
    examples:
      - input: { file: { name: Team Photo.JPG, type: image/jpeg, size: 482113 } }
        output: { name: team-photo.jpg, type: image/jpeg, size: 482113 }

  media:afterUpload:
    kind: action
    description: A file has been added to the media library.
    useCases:
      - Resize, optimize or tag a new image
      - Copy uploads to a CDN
    input:
      fields:
        media:
          description: The library's record of the file.
          fields:
            id: { type: string, description: The record's id. }
            filename: { type: string, description: The name that it is stored under. }
            mimeType: { type: string, description: Its media type. }
            size: { type: number | null, description: Its size in bytes. Null if unknown. }
            url: { type: string, description: Where it is served. }
            createdAt: { type: string, description: When it was stored. }
    examples:
      - input:
          media:
            id: m9
            filename: team-photo.jpg
            mimeType: image/jpeg
            size: 482113
            url: https://example.com/media/team-photo.jpg
            createdAt: "2026-03-02T09:30:00Z"

  # Email: any number of plugins may change a message, and exactly one delivers it.

  email:beforeSend:
    kind: filter
    description: Change an email before it is delivered, or return `false` to stop it.
    useCases:
      - Add a signature or a legal notice to mail
      - Block mail to people who opted out
    value: message
    cancellable: true
    permissions: { handle: [email:intercept] }
    input: OutgoingEmail
    examples:
      - description: A handler signs the message.
        input:
          message: { to: reader@example.com, subject: Welcome, text: Thanks for joining. }
          source: newsletter
        output: { to: reader@example.com, subject: Welcome, text: "Thanks for joining.\n\nThe editors" }

  email:deliver:
    kind: provider
    description: Hand an email to a mail service. Only the plugin that the site has selected is asked.
    useCases:
      - Send mail over SMTP or a provider's API
    permissions: { handle: [email:provide] }
    input: OutgoingEmail
    examples:
      - input:
          message: { to: reader@example.com, subject: Welcome, text: Thanks for joining. }
          source: newsletter

  email:afterSend:
    kind: action
    description: The provider has accepted an email for delivery.
    useCases:
      - Record delivery history and statistics for mail
    detached: true
    errorPolicy: continue
    permissions: { handle: [email:intercept] }
    input: OutgoingEmail
    examples:
      - input:
          message: { to: reader@example.com, subject: Welcome, text: Thanks for joining. }
          source: newsletter

  # Comments

  comment:beforeCreate:
    kind: filter
    description: Change or annotate a comment before it is moderated, or return `false` to discard it.
    useCases:
      - Censor profanity or strip links from comments
      - Rate-limit or ban a commenter
    cancellable: true
    permissions: { handle: [read:users] }
    input:
      fields:
        comment: SubmittedComment
        metadata: CommentMetadata
    examples:
      - description: A handler leaves a spam score for the moderator.
        input:
          # The anchor lets the examples below use this comment again.
          comment: &comment
            collection: posts
            contentId: p1
            authorName: A reader
            authorEmail: reader@example.com
            body: This cleared things up for me.
            parentId: null
            authorUserId: null
            ipHash: 9f2c41d7
            userAgent: null
          metadata: {}
        output: { comment: *comment, metadata: { spamScore: 0.02 } }

  comment:moderate:
    kind: provider
    description: Decide what becomes of a new comment. Only the plugin that the site has selected is asked.
    useCases:
      - Detect spam
      - Approve trusted commenters, and queue the rest for review
    permissions: { handle: [read:users] }
    input:
      fields:
        comment: SubmittedComment
        metadata: CommentMetadata
        collectionSettings: CommentSettings
        priorApprovedCount:
          type: integer
          description: How many of this author's comments were approved.
    output:
      fields:
        status:
          type: string
          description: Publish the comment, hold it for review or file it as spam.
          enum: [approved, pending, spam]
        reason?: { type: string, description: An explanation for the site's moderators. }
    examples:
      - input:
          comment: *comment
          metadata: { spamScore: 0.02 }
          collectionSettings:
            commentsEnabled: true
            commentsModeration: first_time
            commentsClosedAfterDays: 90
            commentsAutoApproveUsers: true
          priorApprovedCount: 0
        output: { status: pending, reason: First comment by this author }

  comment:afterCreate:
    kind: action
    description: A comment has been stored, whatever its status. This is the place to notify people.
    useCases:
      - Notify a post's author or a thread's followers of a reply
    detached: true
    errorPolicy: continue
    permissions: { handle: [read:users] }
    input:
      fields:
        comment:
          $ref: StoredComment
          description: The comment, with the outcome of its moderation.
          fields:
            status: { type: string, description: The status that it was given. }
        content:
          description: The entry that it comments on.
          fields:
            id: { type: string, description: The entry's id. }
            title: { type: string, description: The entry's title. }
        contentAuthor?:
          description: Who wrote the entry, if that is known.
          fields:
            email: { type: string, description: Their address. }
    examples:
      - input:
          comment: { <<: *comment, id: c5, status: pending }
          content: { id: p1, title: Hello world }
          contentAuthor: { email: author@example.com }

  comment:afterModerate:
    kind: action
    description: A moderator has changed the status of a comment.
    useCases:
      - Tell commenters that their comment was approved or rejected
      - Learn from moderators' decisions
    detached: true
    errorPolicy: continue
    permissions: { handle: [read:users] }
    input:
      fields:
        comment: StoredComment
        previousStatus: { type: string, description: The status that it had. }
        newStatus: { type: string, description: The status that it has now. }
        moderator:
          description: Who made the change.
          fields:
            id: { type: string, description: The id of their account. }
            name: { type: string | null, description: Their name. Null if they have given none. }
    examples:
      - input:
          comment: { <<: *comment, id: c5 }
          previousStatus: pending
          newStatus: approved
          moderator: { id: u2, name: Duty editor }

  # Pages

  page:metadata:
    kind: collect
    description: Contribute meta elements, links and structured data to the head of a page.
    useCases:
      - Add SEO and social sharing tags
      - Add a canonical link or JSON-LD
    dedupeBy: key
    permissions: { handle: [page:inject] }
    input: PageRender
    output: MetadataItem
    examples:
      - input: { page: { siteName: Field notes, url: "https://example.com/hello", title: Hello world } }
        output:
          - { kind: property, property: og:title, content: Hello world, key: og:title }
          - { kind: link, rel: canonical, href: "https://example.com/hello", key: canonical }

  page:fragments:
    kind: collect
    description: >-
      Contribute scripts and markup to a page. They run in every visitor's browser, so only plugins in the
      host's own process may handle this hook.
    useCases:
      - Embed an analytics snippet, a chat widget or a cookie banner
    dedupeBy: key
    trusted: true
    permissions: { handle: [page:inject] }
    input: PageRender
    output: PageFragment
    examples:
      - input: { page: { siteName: Field notes } }
        output:
          - { kind: external-script, placement: head, src: "https://example.com/stats.js", defer: true }
          - { kind: html, placement: body:end, html: <p>Thanks for reading.</p>, key: farewell }

  # The runtime fires these itself. A role brings its own kind, input and output.

  cron:
    role: cron
    description: A schedule that the plugin set with `ctx.cron.schedule` has come due.
    useCases:
      - Do recurring work, such as a daily digest or an hourly sync
    examples:
      - input: { name: weekly-digest, data: { collection: posts }, scheduledAt: "2026-03-02T07:00:00Z" }

  plugin:install:
    role: install
    description: The plugin is being added to a site. Write its first settings. A failure stops the install.
    useCases:
      - Seed initial data and default settings, once
    examples:
      - input: {}

  plugin:activate:
    role: activate
    description: The plugin is being switched on. Set its schedules. A failure leaves it off.
    useCases:
      - Start background work when the plugin is enabled
    examples:
      - input: {}

  plugin:upgrade:
    role: upgrade
    description: A newer version of the plugin has arrived. Convert its data. Until that works, it does not run.
    useCases:
      - Run a migration between two versions of the plugin
    examples:
      - input: { from: 1.4.2, to: 2.0.0 }

  plugin:deactivate:
    role: deactivate
    description: The plugin is being switched off. Its data stays, and a failure does not keep it on.
    useCases:
      - Pause outside integrations when the plugin is disabled
    examples:
      - input: {}

  plugin:uninstall:
    role: uninstall
    description: The plugin is being removed. If `deleteData` is set, erase what it keeps elsewhere.
    useCases:
      - Clean up outside accounts and data for good
    examples:
      - input: { deleteData: true }
