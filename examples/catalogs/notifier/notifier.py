"""Posts each of Forms' submissions to a service, and takes the service's answer."""

import hashlib
import hmac
import json
from typing import ClassVar, Literal

import httpx
from notifier_hooks import Context, Plugin, Setting, models


def signature_of(ctx: Context, body: str) -> str:
    secret = ctx.settings.get("secret", as_type=str)
    if not secret:
        raise ValueError("The setting secret has no value.")
    return hmac.new(secret.encode(), body.encode(), hashlib.sha256).hexdigest()


def note(ctx: Context, id: str, status: Literal["sent", "failed", "confirmed"]) -> None:
    ctx.storage.collection("notifications").put(id, {"id": id, "status": status})


class Notifier(Plugin):
    id = "notifier"
    version = "1.0.0"
    name = "Notifier"
    description = "A plugin in Python: posts each submission to a service."
    requires: ClassVar = {"forms": "^1.0.0"}
    capabilities = ("read:users",)
    allowed_hosts = ("127.0.0.1",)
    settings: ClassVar = {
        "url": Setting(type="string", format="url", required=True),
        "secret": Setting(type="string", secret=True, required=True),
    }

    def forms_submitted(self, ctx: Context, submission: models.Submission) -> None:
        hooks = ctx.client.hooks.list()
        callback = next(hook.url for hook in hooks if hook.name == "notifier.confirm")
        body = json.dumps({"submission": submission.to_dict(), "callback": callback})
        url = ctx.settings.get("url", "", as_type=str)
        headers = {"x-signature": signature_of(ctx, body)}
        # Noted first, since the service may confirm before it answers.
        note(ctx, submission.id, "sent")
        try:
            ctx.http.post(url, content=body, headers=headers).raise_for_status()
        except httpx.HTTPError:
            note(ctx, submission.id, "failed")
            raise

    def notifier_confirm(
        self, ctx: Context, request: models.NotifierConfirmInput
    ) -> models.NotifierConfirmOutput:
        body = request.body or ""
        given = request.headers.get("x-signature", "")
        if not hmac.compare_digest(given.encode(), signature_of(ctx, body).encode()):
            return models.NotifierConfirmOutput(status=401)
        note(ctx, json.loads(body)["id"], "confirmed")
        return models.NotifierConfirmOutput(status=204)

    def notifier_list(
        self, ctx: Context, query: models.NotifierListInput
    ) -> models.NotifierListOutput:
        notes = ctx.storage.collection("notifications", as_type=models.Notification)
        page = notes.query(cursor=query.cursor)
        return models.NotifierListOutput(
            items=list(page.items.values()), cursor=page.cursor
        )


if __name__ == "__main__":
    Notifier().serve_stdio()
