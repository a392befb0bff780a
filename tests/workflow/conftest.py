import compileall
import shutil

import pytest

from tests.workflow.harness import Project, copy_checkout

# Lets a test make the `ip` job of the instance `scarf` crash, hang or be killed.
_TRAP = """
_price = price
def price(market, options, clock):
    import os, signal, time, resource
    if market.name == "scarf":
        exec(os.environ["SABOTAGE"])
    return _price(market, options, clock)
"""

_CONFIG = """\
rules: [chp, ip]
scenarios:
  load: {instances: scarf, rules: chp, demand_scale: [0.9, 1.1]}
"""


@pytest.fixture(scope="session")
def checkout(tmp_path_factory):
    copy = copy_checkout(tmp_path_factory.mktemp("checkout with spaces é"))
    with (copy / "src/dayahead/pricing/rules/ip.py").open("a") as file:
        file.write(_TRAP)
    compileall.compile_dir(copy / "src", quiet=1)
    return copy


@pytest.fixture
def empty(checkout, tmp_path):
    project = Project(tmp_path / "año 2025", checkout)
    project.instances.mkdir(parents=True)
    return project


@pytest.fixture(scope="session")
def first_run(checkout, tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("built"), checkout)
    project.configure(_CONFIG)
    project.add("two", "example-2")
    project.add("scarf", "example-scarf")
    return project, project.run()


@pytest.fixture
def built(first_run, tmp_path):
    """A finished project of two instances, two rules and a sweep, moved to another folder."""
    original = first_run[0]
    return Project(shutil.copytree(original.folder, tmp_path / "año 2025"), original.checkout)
