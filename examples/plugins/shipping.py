"""A webhook plugin on the standard library alone. It prints its URL, and runs until its input closes."""

import base64
import hmac
import json
import os
import signal
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

KEY = base64.b64decode(os.environ["WEBHOOK_SECRET"].removeprefix("whsec_"))

HOOKS = {
    "order.shipping_cost": lambda cost, context: 0 if context["metadata"].get("subtotal", 0) >= 10 else cost,
    "order.paid": lambda order, context: print(f"Shipping order {order['orderId']}.", file=sys.stderr),
}


def is_signed(headers, body):
    sent_at = headers.get("webhook-timestamp", "")
    if not sent_at.isdecimal() or abs(time.time() - int(sent_at)) > 300:
        return False
    signed = f"{headers.get('webhook-id')}.{sent_at}.".encode() + body
    expected = b"v1," + base64.b64encode(hmac.digest(KEY, signed, "sha256"))
    return any(hmac.compare_digest(expected, each) for each in headers.get("webhook-signature", "").encode().split())


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        if not is_signed(self.headers, body):
            return self.send_error(401)
        delivery = json.loads(body)
        result = HOOKS[delivery["name"]](delivery["params"], delivery["context"])
        self.send_response(204 if result is None else 200)
        self.send_header("content-type", "application/json")
        self.end_headers()
        if result is not None:
            self.wfile.write(json.dumps({"result": result}).encode())

    def log_message(self, *_):
        pass


# Ctrl-C reaches the host too, which still delivers what is running before it closes our input.
signal.signal(signal.SIGINT, signal.SIG_IGN)
server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
threading.Thread(target=server.serve_forever, daemon=True).start()
print(f"http://127.0.0.1:{server.server_port}/", flush=True)
sys.stdin.read()
