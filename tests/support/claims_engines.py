"""An engine for While whose counts and faults are set by constants, and a claim that needs no clock."""

from pathlib import Path

ENGINE = """
import json, os, sys

POWER, FACTOR, ERROR, CRASH = {power}, {factor}, {error}, {crash}

def answer(source):
    n = int("".join(filter(str.isdigit, source)))
    if CRASH:
        os._exit(9)
    return {{"status": "ok", "value": {{"x": n + ERROR}}, "work": FACTOR * n**POWER}}

def run(request):
    return answer(request.source)

if __name__ == "__main__":
    for line in sys.stdin:
        message = json.loads(line)
        reply = {{"protocol": 1}} if message["op"] == "hello" else answer(message["source"])
        print(json.dumps(reply | {{"id": message.get("id")}}), flush=True)
"""

CLAIMS = """
from twinrun import Claim, Growth, Workload

ASSIGN = Workload("assign", lambda n: f"x = {{n}}", {check})
CLAIMS = [Claim("linear", "It is linear", "while", ASSIGN, (10, 20, 40), Growth(1), metrics=["work"], {more})]
"""

CHECK = 'lambda n, state: state == {"x": n}'


def write_engine(path="engine.py", power=1, factor=1, error=0, crash=False):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(ENGINE.format(power=power, factor=factor, error=error, crash=crash))


def write_project(engine="py:engine.py:run", check=CHECK, more="", **faults):
    write_engine(**faults)
    Path("mine.py").write_text(CLAIMS.format(check=check, more=more))
    Path("twinrun.toml").write_text(f'claims = "py:mine.py:CLAIMS"\nengine = "{engine}"\njobs = 1\n')
