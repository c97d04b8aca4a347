"""The pytest plugin. Every pytest run loads it, so it imports the harness only when its fixture is used."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from twinrun.api import Result
    from twinrun.engines.registry import LanguageSpec
    from twinrun.engines.specs import EngineSpec


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("twinrun")
    group.addoption("--twinrun-seed", type=int, metavar="N", help="the seed of every twinrun_check")
    group.addoption("--twinrun-examples", type=int, metavar="N", help="the cases of every twinrun_check")


@pytest.fixture
def twinrun_check(request: pytest.FixtureRequest) -> Callable[..., Result]:
    """`twinrun.check` with the project's settings, which fails the test unless the engine passes."""
    import twinrun
    from twinrun.engines.registry import resolve_names
    from twinrun.model.digest import digest
    from twinrun.model.settings import DEFAULT_KNOWN, load_settings

    root = request.config.rootpath
    settings = load_settings(root)
    known = root / (settings.known or DEFAULT_KNOWN)
    # A folder for each test, so that pytest-xdist's workers never share one.
    words = re.findall(r"[A-Za-z0-9_]+", request.node.name[:60])
    folder = "-".join([*words, digest([request.node.nodeid])[:6]])
    names = ["reference", "examples", "seed", "without", "skip", "include", "extension", "mask", "unordered"]
    names += ["timeout", "memory", "reduce_time"]
    defaults = {name: getattr(settings, name) for name in names}
    defaults |= {"known": known if settings.known or known.exists() else None}
    defaults |= {"engines": {engine.name: engine for engine in settings.engines}}
    defaults |= {"corpus": [root / path for path in settings.corpus]}
    defaults |= {"grammar": settings.grammar and root / settings.grammar}
    defaults |= {"out": root / settings.out / "pytest" / folder}
    forced = {name: request.config.getoption(f"twinrun_{name}") for name in ("seed", "examples")}

    def run(language: LanguageSpec, engine: EngineSpec = "optimized", **options: Any) -> Result:
        __tracebackhide__ = True
        options = defaults | options | {name: value for name, value in forced.items() if value is not None}
        try:
            spec = resolve_names([language], settings.languages)[0] if isinstance(language, str) else language
            result = twinrun.check(spec, engine, **options)
        except twinrun.TwinrunError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        if not result.passed:
            seed = result.report.invocations[0].seed
            pytest.fail(f"{result}: repeat it with --twinrun-seed {seed}", pytrace=False)
        return result

    return run
