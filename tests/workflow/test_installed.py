"""The package as installed from a wheel and from a git URL, away from any checkout."""

import json
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile

import pyarrow.parquet as pq
import pytest

from tests.workflow.harness import EXAMPLES, TABLE, Project, Run, copy_checkout, snapshot

# The dependencies are this environment's, so that no test needs the network.
OFFLINE = ("--quiet", "--no-deps", "--no-index", "--no-build-isolation")


def call(*command, cwd=None, fails=False):
    done = subprocess.run(
        command, cwd=cwd, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    assert (done.returncode != 0) == fails, done.stdout
    return done.stdout


def install(requirement, folder):
    """The `dayahead` command of a new environment."""
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/python*/site-packages")
    # A folder named in a .pth file has its own ignored, and with them our editable install.
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    call(folder / "bin/python", "-m", "pip", "install", *OFFLINE, "--ignore-installed", requirement)
    return folder / "bin/dayahead"


@pytest.fixture
def source(tmp_path):
    """A checkout in which its user has dropped an instance."""
    checkout = copy_checkout(tmp_path / "checkout")
    for pattern in ("example-*", "synthetic-*", "*-example"):
        for example in EXAMPLES.glob(pattern):
            shutil.copytree(example, checkout / "resources/instances" / example.name)
    shutil.copytree(EXAMPLES / "example-2", checkout / "resources/instances/confidential")
    additions = checkout / "resources/additions"
    shutil.copytree(additions / "battery", additions / "confidential")
    return checkout


@pytest.fixture
def project(tmp_path):
    (tmp_path / "Zoë's study").mkdir()
    return Project(tmp_path / "Zoë's study", checkout=None)


def test_from_a_wheel(source, project, tmp_path):
    call(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", tmp_path, source)
    examples = {folder.name for folder in (source / "resources/instances").iterdir()}
    shutil.rmtree(source)
    (wheel,) = tmp_path.glob("dayahead-*.whl")
    assert not [name for name in zipfile.ZipFile(wheel).namelist() if "confidential" in name]
    dayahead = install(wheel, tmp_path / "env")

    assert "Run `dayahead init` first" in call(dayahead, "run", cwd=project.folder, fails=True)
    call(dayahead, "init", cwd=project.folder)
    assert {folder.name for folder in project.instances.iterdir()} == examples - {"confidential"}
    added = (project.folder / "resources/additions").glob("*/*.csv")
    assert {file.parent.name for file in added} == {"battery", "solar-park"}
    run = Run(call(dayahead, "run", "--cores", "2", cwd=project.folder))

    assert str(tmp_path / "env/lib") in run.text, "the workflow must be the installed one"
    assert "Warning" not in run.text
    assert {row["verified"].lower() for row in project.rows()} == {"true"}
    assert {row["rule"] for row in project.rows() if row["status"] != "optimal"} == {"european_mic"}
    assert "synthetic-3" in project.read("results/report.html")
    assert_ip_prices_jump_with_load(project)


def assert_ip_prices_jump_with_load(project):
    """The example sweep shows what config.yaml says it does."""
    prices = {"ip": {}, "chp": {}}
    for folder in project.run_folders():
        summary = json.loads((folder / "summary.json").read_text())
        if summary["sweep"] == "load":
            (price,) = pq.read_table(folder / "prices.parquet")["price"].to_pylist()
            prices[summary["rule"]][summary["sweep_value"]] = price
    ip, chp = ([price for _, price in sorted(by_load.items())] for by_load in prices.values())
    assert ip != sorted(ip)
    assert max(ip) - min(ip) > 10 * (max(chp) - min(chp))


def test_from_a_git_url(source, project, tmp_path):
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for step in (["init"], ["add", "."], [*identity, "commit", "--message", "All"]):
        call("git", *step, cwd=source)
    dayahead = install(f"git+{source.as_uri()}", tmp_path / "env")
    shutil.rmtree(source)

    project.configure("rules: ip")
    mine = snapshot(project.folder)
    call(dayahead, "init", cwd=project.folder)
    assert snapshot(project.folder).items() >= mine.items()
    assert (project.folder / "workflow/profiles/slurm/config.yaml").is_file()

    # Snakemake by itself could not open this file.
    settings = "instance_folder: resources/instances/example-2\nprice_cap: 999"
    (project.folder / "more.yaml").write_text(settings, encoding="utf-16")
    call(dayahead, "run", "--cores", "2", "--configfile", "more.yaml", cwd=project.folder)
    assert [(row["instance"], row["rule"]) for row in project.rows(TABLE)] == [("example-2", "ip")]
    assert project.summary("example-2", "ip")["settings"]["price_cap"] == 999
    assert "example-2" in project.read("results/report.html")
