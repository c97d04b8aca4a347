"""An engine that is older than its adapter needs does not start."""

import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest

from twinrun.builtin.unify import LANGUAGE
from twinrun.engines.specs import load_evaluator, open_engine
from twinrun.model.errors import EngineStartError
from twinrun.model.language import Peer
from twinrun.model.settings import Settings


def with_peer(monkeypatch, version):
    monkeypatch.setitem(sys.modules, "an_adapter", SimpleNamespace(version=lambda: version, evaluate=None))
    return replace(
        LANGUAGE, peers=[Peer("old", "an_adapter", frozenset(), "pip install old", "json", "0.7.6")]
    )


@pytest.mark.parametrize("version", ["0.7.0", "0.7", "bindings 0.6.12"])
def test_an_old_engine_does_not_start(monkeypatch, version):
    with pytest.raises(EngineStartError) as caught:
        open_engine("old", with_peer(monkeypatch, version), Settings())
    assert caught.value.exit_status == 3
    assert f"version {version}, but 0.7.6 or later is needed: run `pip install old --upgrade`" in str(
        caught.value
    )
    assert "Traceback" not in str(caught.value)


@pytest.mark.parametrize("version", ["0.7.6", "0.10", "1.0rc1", "unknown"])
def test_any_other_starts(monkeypatch, version):
    assert load_evaluator("old", with_peer(monkeypatch, version))[1].version == version
