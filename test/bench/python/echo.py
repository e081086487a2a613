"""The least that a plugin over stdio can do: read a line of JSON, change it, and write it."""

import json
import sys

for line in sys.stdin.buffer:
    item = json.loads(line)
    item["total"] += 1
    sys.stdout.buffer.write(json.dumps(item).encode() + b"\n")
    sys.stdout.buffer.flush()
