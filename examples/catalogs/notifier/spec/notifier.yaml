hookspec: 1
info: { name: notifier, version: 1.0.0, description: Tells another service of each submission. }
extends: [../../../../generated/catalog.json, ../../forms/generated/catalog.json]

schemas:
  Notification:
    description: What became of one submission.
    fields:
      id: { type: string, title: Submission }
      status: { enum: [sent, failed, confirmed] }

hooks:
  notifier.confirm:
    kind: call
    description: Take the service's signed word that it has dealt with a submission.
    route: { method: POST, path: /confirm }

  notifier.list:
    kind: call
    description: List the notifications.
    input: { fields: { cursor?: string } }
    output: { fields: { items: "Notification[]", cursor?: string } }

pages:
  notifications: { title: Notifications, blocks: [{ table: notifier.list }] }
