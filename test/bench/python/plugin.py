from bench_hooks import Plugin


class Counter(Plugin):
    id = "counter"
    version = "1.0.0"

    def area0_filter0(self, ctx, item):
        item.total += 1
        return item


Counter().serve_stdio()
