"""A plugin in Python. The host starts it as a process: see shop.ts."""

from typing import ClassVar

from reference_hooks import Context, Plugin, Setting, models


class Shipping(Plugin):
    id = "shipping"
    version = "1.0.0"
    description = "A plugin in Python: ships larger orders free."
    capabilities = ("events.filter", "events.subscribe")
    settings: ClassVar = {
        "freeFrom": Setting(type="number", title="Free shipping from", default=10),
    }

    def order_shipping_cost(self, ctx: Context, cost: float) -> float:
        subtotal = models.OrderMetadata.from_dict(ctx.metadata).subtotal or 0
        free_from = ctx.settings.get("freeFrom", 10, as_type=float)
        return 0 if subtotal >= free_from else cost

    def order_paid(self, ctx: Context, order: models.OrderPaidInput) -> None:
        sender = ctx.site.get().name
        ctx.log.info("Shipping an order.", order=order.order_id, sender=sender)


if __name__ == "__main__":
    Shipping().serve_stdio()
