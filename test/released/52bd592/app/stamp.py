"""The plugin of stamp.ts, on the generated Python package."""

from typing import ClassVar

from notes_hooks import Context, Plugin, Setting


class Stamp(Plugin):
    id = "stamp"
    version = "1.2.0"
    capabilities = ("read", "edit")
    calls = ("note.get",)
    allowed_hosts = ("127.0.0.1",)
    settings: ClassVar = {"mark": Setting(type="string", default="!")}
    storage: ClassVar = {"links": {"indexes": ["rank"]}}

    def cron(self, ctx: Context, event):
        pass

    def note_may_delete(self, ctx: Context, note: str) -> bool:
        return note != "home"

    def context_try(self, ctx: Context, request):
        kv, settings, links = ctx.kv, ctx.settings, ctx.storage.collection("links")
        ctx.log.info("Trying.", step=1)
        kv.set("a", 1)
        settings.set("mark", "?")
        for rank in (2, 10):
            links.put(f"l{rank}", {"rank": rank})
        ctx.cron.schedule("yearly", schedule="0 0 1 1 *")
        response = ctx.http.post(request.url, content="ping")
        return {
            "tenant": ctx.tenant.id,
            "kv": [
                kv.update("a", lambda count: count + 1, default=0),
                kv.get("a"),
                entries(kv.list("a")),
                entries(kv.page(prefix="a").items),
                kv.delete("a"),
            ],
            "settings": [
                settings.update("mark", lambda mark: f"{mark}?", default=""),
                settings.get("mark"),
                entries(settings.list("m")),
                settings.delete("mark"),
            ],
            "storage": [
                links.update("l2", lambda _: {"rank": 3}, default={}),
                links.get("l2"),
                list(links.query(order_by={"rank": "desc"}).items),
                links.count(where={"rank": 3}),
                links.delete("l2"),
            ],
            "cron": [
                [each.name for each in ctx.cron.list()],
                ctx.cron.cancel("yearly"),
            ],
            "http": [response.status_code, response.text],
            "note": ctx.client.note.get(id="a").to_dict(),
            "hooks": [each.name for each in ctx.client.hooks.list()],
        }


def entries(found):
    return [{"key": key, "value": value} for key, value in found.items()]


Stamp().serve_stdio()
