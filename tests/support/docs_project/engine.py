"""Stands in for the reader's engine, in each of the three forms. It is twinrun's reference."""

import json
import sys
from pathlib import Path

import twinrun


def run(request):
    return twinrun.evaluate(request.language, request.source)


def serve():
    language = json.loads(input())["language"]
    print(json.dumps({"protocol": 1}), flush=True)
    for request in map(json.loads, sys.stdin):
        print(json.dumps({"id": request["id"], **twinrun.evaluate(language, request["source"])}), flush=True)


if __name__ == "__main__":
    if sys.argv[-1].endswith(".dl"):
        print(json.dumps(twinrun.evaluate("datalog", Path(sys.argv[-1]).read_text())))
    else:
        serve()
