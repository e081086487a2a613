# yaml-language-server: $schema=../catalog.schema.json

area:
  name: documents
  title: Documents
  description: >-
    Open, read, edit and search the documents of a workspace. A call with a target is served by the
    editor that has claimed that resource and pane, so it needs one to be mounted. The host serves the
    others itself.

schemas:
  ResourceId:
    type: string
    description: The workspace resource that holds the documents.

  PaneId:
    type: string
    description: The pane to address. Without it, the editor most recently mounted on the resource answers.

  DocumentPath:
    type: string
    description: A document's path, relative to the root of its resource.

  Offset:
    type: integer
    description: A position in the source text, in UTF-16 code units, as JavaScript indexes strings.

  EditorTarget:
    description: Selects a mounted editor.
    fields:
      resource_id: ResourceId
      pane_id?: PaneId

  TextRange:
    description: A stretch of the source text. It is empty when both ends are equal.
    fields:
      from: { type: Offset, description: Where the range starts. }
      to: { type: Offset, description: Just past its last character. }

  CursorPosition:
    description: Where a call left the cursor.
    fields:
      cursor: Offset

hooks:
  # Opening and creating

  docs.selectDoc:
    kind: call
    description: Show a document in the editor, in place of the one that is open.
    useCases:
      - Switch the editor to another file
    errors:
      NotFound: { description: There is no document at that path. }
      UnsavedChanges:
        description: The open document has changes that would be lost.
        data:
          fields:
            path: { type: DocumentPath, description: The document to save first. }
    target: [resource_id, pane_id]
    permissions: { invoke: [hooks:consume, docs:read], handle: [hooks:provide, docs:write] }
    mcp: { destructive: false, idempotent: true, openWorld: false }
    input:
      fields:
        resource_id: ResourceId
        pane_id?: PaneId
        path: DocumentPath
    output:
      fields:
        opened_path: { type: DocumentPath, description: The document that the editor now shows. }
    examples:
      - input: { resource_id: handbook, path: guides/welcome.md }
        output: { opened_path: guides/welcome.md }

  docs.createDoc:
    kind: call
    description: Create a document. It never overwrites one that already exists.
    useCases:
      - Start a new note or file
      - Save generated text to a new path
    permissions: { invoke: [hooks:consume, docs:write] }
    mcp: { destructive: false, openWorld: false }
    input:
      fields:
        resource_id: ResourceId
        path: DocumentPath
        content?:
          type: string | null
          description: The text to start with. If it is null or left out, the document is empty.
    output:
      fields:
        path: { type: DocumentPath, description: Where the document was created. }
    errors:
      AlreadyExists: { description: There is a document at that path. }
    examples:
      - input: { resource_id: handbook, path: notes/ideas.md, content: "# Ideas\n" }
        output: { path: notes/ideas.md }

  docs.getOpenedFile:
    kind: call
    description: Read the open document as the editor holds it, unsaved changes included.
    useCases:
      - Get the path and contents of the current file
      - Check for unsaved edits
    target: [resource_id, pane_id]
    permissions: { invoke: [hooks:consume, docs:read], handle: [hooks:provide, docs:write] }
    mcp: { readOnly: true, openWorld: false }
    input: EditorTarget
    output:
      fields:
        path:
          type: string | null
          description: The open document's path, or null if the editor shows none.
        content: { type: string, description: The whole source text. }
        is_dirty: { type: boolean, description: Whether it has changes that are not yet saved. }
        cursor: { type: Offset, description: Where the cursor is. }
    examples:
      - input: { resource_id: handbook }
        output: { path: guides/welcome.md, content: "# Welcome aboard\n", is_dirty: false, cursor: 0 }

  # Cursor and selection

  docs.moveCursor:
    kind: call
    description: Move the cursor. An offset outside the document is clamped to its start or its end.
    useCases:
      - Put the caret at a given position
    target: [resource_id, pane_id]
    permissions: { invoke: [hooks:consume, docs:write], handle: [hooks:provide, docs:write] }
    mcp: { destructive: false, idempotent: true, openWorld: false }
    input:
      fields:
        resource_id: ResourceId
        pane_id?: PaneId
        offset: Offset
    output: CursorPosition
    examples:
      - description: The document is 17 code units long, so the cursor stops at its end.
        input: { resource_id: handbook, offset: 500 }
        output: { cursor: 17 }

  docs.getSelection:
    kind: call
    description: Read the selected text and its place. With nothing selected, both ends are at the cursor.
    useCases:
      - Copy the highlighted passage, to quote or translate it
    target: [resource_id, pane_id]
    permissions: { invoke: [hooks:consume, docs:read], handle: [hooks:provide, docs:write] }
    mcp: { readOnly: true, openWorld: false }
    input: EditorTarget
    output:
      fields:
        from: { type: Offset, description: Where the selection starts. }
        to: { type: Offset, description: Just past its last character. }
        text: { type: string, description: The text between the two. }
    examples:
      - input: { resource_id: handbook, pane_id: left }
        output: { from: 2, to: 9, text: Welcome }

  docs.setSelection:
    kind: call
    description: Select a range of the open document, and get back the range that the editor selected.
    useCases:
      - Highlight text
      - Point the user to a search result
    target: [resource_id, pane_id]
    permissions: { invoke: [hooks:consume, docs:write], handle: [hooks:provide, docs:write] }
    mcp: { destructive: false, idempotent: true, openWorld: false }
    input:
      fields:
        resource_id: ResourceId
        pane_id?: PaneId
        from: { type: Offset, description: Where the selection is to start. }
        to: { type: Offset, description: Just past the last character to select. }
    output: TextRange
    examples:
      - input: { resource_id: handbook, from: 2, to: 9 }
        output: { from: 2, to: 9 }

  docs.insertAtSelection:
    kind: call
    description: Replace the selection with some text, or insert it at the cursor if nothing is selected.
    useCases:
      - Write a snippet or a completion into the editor
      - Rewrite the highlighted passage
    target: [resource_id, pane_id]
    permissions: { invoke: [hooks:consume, docs:write], handle: [hooks:provide, docs:write] }
    mcp: { destructive: true, openWorld: false }
    input:
      fields:
        resource_id: ResourceId
        pane_id?: PaneId
        text: { type: string, description: The text to insert. The cursor ends up after it. }
    output: CursorPosition
    examples:
      - description: The selection ran from 2 to 9.
        input: { resource_id: handbook, text: Hello }
        output: { cursor: 7 }

  # Searching

  docs.searchOpened:
    kind: call
    description: Find every match in the open document, unsaved changes included.
    useCases:
      - Look for a word or a regex in the current file
    target: [resource_id, pane_id]
    permissions: { invoke: [hooks:consume, docs:read], handle: [hooks:provide, docs:write] }
    mcp: { readOnly: true, openWorld: false }
    input:
      fields:
        resource_id: ResourceId
        pane_id?: PaneId
        query: { type: string, description: What to look for. }
        regex?: { type: boolean, description: Read the query as a regular expression. }
        case_sensitive?: { type: boolean, description: Tell capitals from small letters. }
    output:
      fields:
        matches:
          type: TextRange[]
          description: The matches, in the order of the text.
    examples:
      - input: { resource_id: handbook, query: welcome }
        output: { matches: [{ from: 2, to: 9 }] }

  docs.search:
    kind: call
    description: Search all the saved documents of a resource. No editor has to be mounted.
    useCases:
      - Run a full-text search over a project's files
      - Find which notes mention a phrase
    permissions: { invoke: [hooks:consume, docs:read] }
    mcp: { readOnly: true, openWorld: false }
    input:
      fields:
        resource_id: ResourceId
        query: { type: string, description: What to look for. }
        regex?: { type: boolean, description: Read the query as a regular expression. }
        case_sensitive?: { type: boolean, description: Tell capitals from small letters. }
        max_results?:
          type: integer | null
          description: The most matches to return. If it is null or left out, the host chooses.
    output:
      fields:
        matches:
          type: array
          description: The matches, grouped by document.
          items:
            fields:
              path: DocumentPath
              line?: { type: integer, description: The line of the match. The first is 1. }
              preview?: { type: string, description: The text of that line. }
    examples:
      - input: { resource_id: handbook, query: "holidays?", regex: true, max_results: 20 }
        output:
          matches:
            - { path: policies/leave.md, line: 12, preview: Public holidays do not count as leave. }
