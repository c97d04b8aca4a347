"""How the time to load a bundle and decide once grows with the number of its modules."""

import io
import resource
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

LIBRARY = "package lib\n\nnamed(c, prefix) if startswith(c.name, prefix)\n"
MODULE = """package {package}

import data.lib

limit{n} := {n}

containers{n} contains c if some c in input.spec.containers

large{n}(c) if c.resources.limits.memory > limit{n}

deny contains msg if {{
	some c in containers{n}
	lib.named(c, "team{n}-")
	large{n}(c)
	msg := sprintf("%s is too large for check {n}", [c.name])
}}

deny contains "check {n}: no owner" if not input.metadata.labels.owner
"""


def seconds(count, package):
    """CPU time of the whole command."""
    texts = [LIBRARY, *[MODULE.format(n=n, package=package.format(n=n)) for n in range(count)]]
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(bundle := Path(folder, "bundle.tar.gz"), "w:gz") as tar:
            for number, text in enumerate(texts):
                member = tarfile.TarInfo(f"m{number}.rego")
                member.size = len(text)
                tar.addfile(member, io.BytesIO(text.encode()))
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        command = [sys.executable, "-m", "twinrun", "eval", bundle, "--query", "count(data.checks)"]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


if __name__ == "__main__":
    for layout, package in (("a package each", "checks.c{n}"), ("all in one package", "checks")):
        small, large = seconds(1_000, package), seconds(10_000, package)
        print(
            f"{layout}: 1,000 modules {small:.1f} s, 10,000 modules {large:.1f} s, {large / small:.1f} times"
        )
