import json
from importlib import metadata
from unittest.mock import Mock

import pytest

from fishburn.harness.store import environment


@pytest.mark.parametrize(
    ("origin", "commit"),
    [
        ({"vcs_info": {"commit_id": "0123456789abcdef"}}, "0123456789ab"),
        ({"dir_info": {}}, None),
        (None, None),
    ],
)
def test_an_installed_copy_has_the_commit_that_pip_recorded(here, monkeypatch, origin, commit):
    if origin:
        (here / "direct_url.json").write_text(json.dumps(origin))
    monkeypatch.setattr(environment, "__file__", str(here / "harness" / "store" / "environment.py"))
    monkeypatch.setattr(environment, "PACKAGES", ())  # their versions need the real function
    monkeypatch.setattr(metadata, "distribution", lambda _: metadata.PathDistribution(here))
    assert environment.environment()["commit"] == commit


def test_a_processor_without_a_model_name_goes_by_its_architecture(monkeypatch):
    monkeypatch.setattr(environment, "Path", lambda _: Mock(read_text=lambda: "processor : 0"))
    monkeypatch.setattr(environment, "platform", Mock(processor=str, machine=lambda: "aarch64"))
    assert environment.processor.__wrapped__() == "aarch64"
