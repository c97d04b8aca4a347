"""An engine for the example language that speaks the protocol, and misbehaves on products as it is told."""

import json
import os
import subprocess
import sys
import time

mode, *rest = sys.argv[1:]


def value(node, without):
    if node["node"] == "Number":
        return node["value"]
    left, right = value(node["left"], without), value(node["right"], without)
    if node["op"] == "/":
        return left // right if mode == "floors" and "shift" not in without else int(left / right)
    return {"+": left + right, "-": left - right, "*": left * right}[node["op"]]


def misbehave():
    print("meeting a product", file=sys.stderr, flush=True)
    match mode:
        case "dies":
            os._exit(9)
        case "chatters":
            print("debug: multiplying", flush=True)
        case "miscounts":
            print(json.dumps({"id": 0, "status": "ok", "value": 0}), flush=True)
        case "floods":
            while True:
                os.write(1, b"x" * 65536)
        case "breeds":
            child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
            with open(rest[0], "a") as pids:
                print(os.getpid(), child.pid, file=pids)
            time.sleep(600)


for line in sys.stdin:
    message = json.loads(line)
    if mode == "refuses":
        sys.exit("licence server not found")
    if message["op"] == "hello":
        reply = {
            "protocol": 2 if mode == "newer" else 1,
            "name": "speaker",
            "version": "1",
            "switches": ["shift"],
        }
    else:
        if "*" in message["source"]:
            misbehave()
        try:
            reply = {"status": "ok", "value": value(message["ast"], message["without"])}
        except ZeroDivisionError:
            reply = {"status": "error", "error": {"kind": "division by zero", "message": "in other words"}}
        reply["id"] = message["id"]
    if mode == "records":
        with open(rest[0], "a") as log:
            print(line.strip(), json.dumps(reply), sep="\n", file=log)
    print(json.dumps(reply), flush=True)
