# yaml-language-server: $schema=../catalog.schema.json

area:
  name: publishing
  title: Publishing platform
  description: >-
    The life of content on a platform built from commands and events, with its search feedback, scheduled
    tasks and health checks. A filter's handler must return the value, changed or not. One action handler's
    failure never keeps the others from running.

# Lower priorities run first. Handlers get along when they keep to these bands:
#
#     1–10  validation      50–100  enrichment     200–500  analytics
#    10–50  core work      100–200  formatting    900–1000  logging
defaults: { priority: 100, onVoid: error }

schemas:
  ContentId: { type: string, description: The id of a content item. }
  ContentFields:
    type: object
    description: The fields of a content item. Its type decides which.
  OperationMetadata: { type: object, description: Notes on the operation such as who asked for it. }

  ContentDraft:
    description: Content that is about to be created or published.
    fields:
      content: ContentFields
      metadata?: OperationMetadata

  ContentRecord:
    description: Content that has been created or published.
    fields:
      content_id: ContentId
      content: ContentFields
      metadata?: OperationMetadata

  ContentTarget:
    description: Selects a content item.
    fields:
      content_id: ContentId

  Command:
    description: A request to change something on the platform.
    fields:
      type: { type: string, description: What to do. One such command is `PublishContent`. }
      payload?: { type: object, description: The command's arguments. }
      issued_by?: { type: string, description: The user or the plugin that asked. }

  EventEnvelope:
    description: An event on its way to the platform's event bus.
    fields:
      event: { type: object, description: The record of something that has happened. }

  SEOMetricsPayload:
    description: How one content item did in search results over a period.
    fields:
      content_id: ContentId
      period_start?: { type: date, description: The first day that is counted. }
      period_end?: { type: date, description: The last day that is counted. }
      impressions?: { type: integer, description: How often it was shown. }
      clicks?: { type: integer, description: How often it was chosen. }
      average_position?: { type: number, description: Its mean rank. The top result is 1. }
      queries?:
        type: string[]
        description: The searches that found it.

hooks:
  # Creating and updating

  dvp_before_content_create:
    kind: filter
    description: Complete or correct a new item before it is stored.
    useCases:
      - Give a new draft its defaults
      - Validate or enrich a new article
    value: content
    input: ContentDraft
    examples:
      - input: { content: { title: Pruning roses }, metadata: { requested_by: editor } }
        output: { title: Pruning roses, slug: pruning-roses }

  dvp_content_created:
    kind: action
    description: A new item has been stored. It is not public yet.
    useCases:
      - Assign a new draft to a reviewer
    input: ContentRecord
    examples:
      - input: { content_id: a17, content: { title: Pruning roses, slug: pruning-roses } }

  dvp_before_content_update:
    kind: filter
    description: Change an edit before it is stored, with the version that it replaces for comparison.
    useCases:
      - Validate an edit, or keep some fields from changing
    value: new_content
    input:
      fields:
        new_content: { type: ContentFields, description: The item as it will be. }
        content_id: ContentId
        old_content: { type: ContentFields, description: The item as it is now. }
    examples:
      - description: A handler keeps the old slug, so that links go on working.
        input:
          content_id: a17
          old_content: { title: Pruning roses, slug: pruning-roses }
          new_content: { title: How to prune roses, slug: how-to-prune-roses }
        output: { title: How to prune roses, slug: pruning-roses }

  dvp_content_updated:
    kind: action
    description: An edit has been stored.
    useCases:
      - Keep a revision history
      - Reindex an edited article
    input:
      fields:
        content_id: ContentId
        content?: { type: ContentFields, description: The item after the edit. }
        changed_fields?:
          type: string[]
          description: The fields that differ.
        metadata?: OperationMetadata
    examples:
      - input: { content_id: a17, content: { title: How to prune roses }, changed_fields: [title] }

  # Publishing and withdrawing

  dvp_before_content_publish:
    kind: gate
    description: Decide whether an item may go public. Give a reason with a denial, for the editor to read.
    useCases:
      - Enforce editorial review or an embargo
      - Hold back an article that fails a quality check
    input: ContentDraft
    examples:
      - input: { content: { title: Pruning roses, reviewed: true } }

  dvp_content_published:
    kind: action
    description: An item has gone public.
    useCases:
      - Announce an article on social media or in a newsletter
      - Rebuild the sitemap or the RSS feed
    input: ContentRecord
    examples:
      - input: { content_id: a17, content: { title: Pruning roses }, metadata: { channel: web } }

  dvp_before_content_unpublish:
    kind: gate
    description: Decide whether a public item may be withdrawn.
    useCases:
      - Keep a required page from being taken offline
    input: ContentTarget
    examples:
      - input: { content_id: a17 }

  dvp_content_unpublished:
    kind: action
    description: An item is no longer public. It is still stored.
    useCases:
      - Redirect or delist an article that was taken down
    input:
      fields:
        content_id: ContentId
        reason?: { type: string, description: Why it was withdrawn. }
        metadata?: OperationMetadata
    examples:
      - input: { content_id: a17, reason: Out of season }

  # Deleting

  dvp_before_content_delete:
    kind: gate
    description: Decide whether an item may be deleted. Deny it while other items link to it, for instance.
    useCases:
      - Prevent the removal of an article under legal hold
    input: ContentTarget
    examples:
      - input: { content_id: a17 }

  dvp_content_deleted:
    kind: action
    description: An item has been deleted.
    useCases:
      - Remove a deleted article's assets and links
    input:
      fields:
        content_id: ContentId
        content?: { type: ContentFields, description: The item as it last was. }
        metadata?: OperationMetadata
    examples:
      - input: { content_id: a17, metadata: { requested_by: editor } }

  # Commands and events

  dvp_before_command:
    kind: filter
    description: Change any command before it is carried out. Throw `Rejected` to refuse it.
    useCases:
      - Authorize or validate every write in one place
    value: command
    input:
      fields:
        command: Command
    examples:
      - input: { command: { type: PublishContent, payload: { content_id: a17 } } }
        output: { type: PublishContent, payload: { content_id: a17, channel: web } }

  dvp_after_command:
    kind: action
    description: A command has been carried out.
    useCases:
      - Log who did what, for auditing
    input:
      fields:
        command: Command
        result?: { description: Whatever the command returned. }
    examples:
      - input:
          command: { type: PublishContent, payload: { content_id: a17 } }
          result: { url: "https://example.com/pruning-roses" }

  dvp_command_failed:
    kind: first
    description: >-
      A command has failed. The first handler to return something recovers from the failure. If all of them
      pass, it stands.
    useCases:
      - Handle a command's error with a substitute result
    input:
      fields:
        command: Command
        error: { type: string, description: What went wrong. }
    output: { description: Any value to stand in for the command's result. }
    examples:
      - input:
          command: { type: PublishContent, payload: { content_id: a17 } }
          error: The cache did not answer.
        output: { queued: true }

  dvp_before_event_publish:
    kind: filter
    description: Enrich or redact an event before its subscribers see it.
    useCases:
      - Mask secrets and private fields in events
      - Stamp events with tracing data
    value: event
    input: EventEnvelope
    examples:
      - description: A handler removes an address.
        input: { event: { type: ContentPublished, content_id: a17, editor: editor@example.com } }
        output: { type: ContentPublished, content_id: a17 }

  dvp_after_event_publish:
    kind: action
    description: An event has gone out on the bus.
    useCases:
      - Forward events to a webhook, a queue or a warehouse
    input: EventEnvelope
    examples:
      - input: { event: { type: ContentPublished, content_id: a17 } }

  # Learning from search

  dvp_seo_metrics_received:
    kind: filter
    description: Clean or complete search metrics as they arrive, before they are stored.
    useCases:
      - Correct rankings, clicks and impressions from a search engine
    input: SEOMetricsPayload
    examples:
      - description: A handler merges two spellings of one search.
        input: { content_id: a17, impressions: 1800, clicks: 96, queries: [Prune Roses, prune roses] }
        output: { content_id: a17, impressions: 1800, clicks: 96, queries: [prune roses] }

  dvp_before_pattern_extraction:
    kind: filter
    description: Choose what the platform learns from. What is stored stays as it is.
    useCases:
      - Leave outliers out of the training data
    input: SEOMetricsPayload
    examples:
      - description: A handler leaves out searches for the site's own name.
        input: { content_id: a17, average_position: 3.2, queries: [prune roses, example.com roses] }
        output: { content_id: a17, average_position: 3.2, queries: [prune roses] }

  dvp_pattern_discovered:
    kind: action
    description: The platform has found something that content which does well has in common.
    useCases:
      - Show editors an insight into what performs best
    input:
      fields:
        pattern_id: { type: string, description: The pattern's id. }
        summary?: { type: string, description: The pattern in a sentence. }
        confidence?: { type: number, description: How sure the platform is. 1 is certain. }
        content_ids?:
          type: ContentId[]
          description: The items that show it.
    examples:
      - input:
          pattern_id: how-to-titles
          summary: Titles that begin with "How to" get more clicks.
          confidence: 0.82
          content_ids: [a17, a23]

  dvp_learning_applied:
    kind: action
    description: The platform has changed an item to follow a pattern.
    useCases:
      - Review automatic optimizations of content
    input:
      fields:
        pattern_id: { type: string, description: The pattern that was followed. }
        content_id?: ContentId
        changes?: { type: ContentFields, description: The changed fields with their new values. }
    examples:
      - input: { pattern_id: how-to-titles, content_id: a31, changes: { title: How to sow sweet peas } }

  # Scheduled tasks. The runtime fires these itself; a role brings its own kind, input and output.

  dvp_register_scheduled_tasks:
    role: listTasks
    description: Declare the tasks that the plugin wants run on a schedule.
    useCases:
      - Set up a periodic job with a cron expression
    examples:
      - output:
          - taskId: sitemap
            name: Rebuild the sitemap
            schedule: { cron: "0 3 * * *", timezone: Europe/Lisbon }

  dvp_execute_scheduled_task:
    role: runTask
    description: Run one of the plugin's own tasks, now that it is due.
    useCases:
      - Do the work of a periodic job
    examples:
      - input: { taskId: sitemap, scheduledAt: "2026-03-02T03:00:00Z", attempt: 1 }
        output: { success: true, data: { pages: 412 }, durationMs: 950 }

  dvp_task_completed:
    role: taskCompleted
    description: A plugin's scheduled task has succeeded.
    useCases:
      - Record how long jobs take, or start a follow-up
    examples:
      - input: { plugin: seo, taskId: sitemap, result: { success: true, data: { pages: 412 } } }

  dvp_task_failed:
    role: taskFailed
    description: A scheduled task has failed. The first handler to answer decides whether it is tried again.
    useCases:
      - Choose a job's retry and backoff policy
      - Report a broken job
    examples:
      - input: { plugin: seo, taskId: sitemap, attempt: 1, error: The storage bucket did not answer. }
        output: { retry: true, delayMs: 60000 }

  # Health checks

  dvp_register_health_checks:
    role: listHealthChecks
    description: Declare the checks that the plugin wants run, and how often.
    useCases:
      - Monitor a database or an API that the plugin depends on
    examples:
      - output: [{ checkId: search-index, name: Search index, intervalMs: 30000 }]

  dvp_execute_health_check:
    role: runHealthCheck
    description: Run one of the plugin's own checks and report what it finds.
    useCases:
      - Ping a dependency to see whether it is up
    examples:
      - input: { checkId: search-index }
        output: { status: degraded, message: Indexing is behind., details: { queued: 1200 } }

  dvp_health_status_changed:
    role: healthChanged
    description: A check has reported a different status than it did last time.
    useCases:
      - Alert the on-call engineer to an outage or a recovery
    examples:
      - input: { plugin: search, checkId: search-index, previous: healthy, current: degraded }

  dvp_health_anomaly_detected:
    role: healthAnomaly
    description: A check keeps changing its status, or has become slow to answer.
    useCases:
      - Spot a flapping or degraded service
    examples:
      - input: { plugin: search, checkId: search-index, kind: flapping, message: The status keeps changing. }
