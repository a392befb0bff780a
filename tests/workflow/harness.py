"""Projects in temporary folders, and what a run of the workflow in one of them did."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from dayahead.workflow.project import ADDITIONS

REPOSITORY = Path(__file__).parents[2]
EXAMPLES = REPOSITORY / "resources" / "instances"
# The quickest target that needs every run.
TABLE = "results/summary.csv"
AGGREGATES = {"tables", "figures", "report"}

_JOB_NAMES = {
    r"Convert (\S+)": r"\1",
    r"Price (\S+) under (\S+)": r"\1/\2",
    r"Price (\S+) under (\S+) in (\S+)": r"\1/\2/\3",
    r"Write the summary.*": "tables",
    r"Draw the figures": "figures",
    r"Write .*report.html": "report",
    r"Bundle the chart library": "library",
    r"Retrieve .*": "retrieve",
    r"List the sources": "sources",
    r"Compare with the paper": "compare",
    r"Check that no run failed": "strict",
}


@dataclass
class Run:
    text: str

    @property
    def started(self):
        """A short name for each start of a job: `a` converts, and `a/ip` prices."""
        return [
            found.expand(name)
            for message in re.findall(r"^ *Job \d+: (.*)$", self.text, re.MULTILINE)
            for pattern, name in _JOB_NAMES.items()
            if (found := re.fullmatch(pattern, message))
        ]

    @property
    def jobs(self):
        return set(self.started)

    @property
    def closing(self):
        """The last paragraph."""
        return self.text.strip().rpartition("\n\n")[2]


@dataclass
class Project:
    folder: Path
    checkout: Path

    @property
    def instances(self):
        return self.folder / "resources" / "instances"

    def add(self, name, example="example-2"):
        return Path(shutil.copytree(EXAMPLES / example, self.instances / name))

    def configure(self, text):
        self.folder.mkdir(exist_ok=True)
        with (self.folder / "config.yaml").open("a", encoding="utf-8") as file:
            file.write(text + "\n")

    def environment(self, sabotage=""):
        paths = [str(self.checkout / "src"), os.environ.get("PYTHONPATH")]
        return os.environ | {"PYTHONPATH": ":".join(filter(None, paths)), "SABOTAGE": sabotage}

    def start(self, *args, sabotage="", snakefile=None, under=(), env=None, **popen):
        snakefile = snakefile or self.checkout / "Snakefile"
        return subprocess.Popen(
            [*under, sys.executable, "-m", "snakemake", "-s", snakefile, "--cores", "2", *args],
            cwd=self.folder,
            env=self.environment(sabotage) | (env or {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            **popen,
        )

    def run(self, *args, fails=False, **how):
        process = self.start(*args, **how)
        text = process.communicate()[0]
        assert (process.returncode != 0) == fails, text
        return Run(text)

    def planned(self, *args):
        return self.run(*args, "--dry-run").jobs

    def summary(self, instance, rule):
        return json.loads(self.read(f"results/runs/{instance}/{rule}/summary.json"))

    def run_folders(self):
        return [file.parent for file in self.folder.glob("results/**/summary.json")]

    def rows(self, table=TABLE):
        return list(csv.DictReader(self.read(table).splitlines()))

    def read(self, path):
        return (self.folder / path).read_text(encoding="utf-8-sig")


def copy_checkout(target):
    """The files that make the product, without the user's instances and results."""
    shipped = ("resources/published", *(f"resources/additions/{name}" for name in ADDITIONS))
    for name in ("src", "workflow", "scripts", "profiles", *shipped):
        shutil.copytree(REPOSITORY / name, target / name)
    for name in ("Snakefile", "config.yaml", "pyproject.toml", "README.md", ".gitignore"):
        shutil.copy2(REPOSITORY / name, target / name)
    return target


def snapshot(folder):
    return {f: (f.read_bytes(), f.stat().st_mtime_ns) for f in folder.rglob("*") if f.is_file()}


def replace_in(file, old, new):
    text = file.read_text()
    assert old in text
    file.write_text(text.replace(old, new, 1))
