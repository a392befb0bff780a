"""`dayahead init` and `dayahead run`: the workflow outside a checkout."""

import hashlib
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

import yaml

from dayahead.errors import DayaheadError, UnsupportedError
from dayahead.storage.files import replacing
from dayahead.workflow import ROOT, SNAKEFILE
from dayahead.workflow.cache import use_writable_cache

EXAMPLES = ("example-*", "synthetic-*", "*-example")
ADDITIONS = ("battery", "solar-park")
_CONFIG_FLAGS = ("--configfile", "--configfiles")


def init_project(folder: Path | str) -> None:
    """Give a folder the config, the examples and the Slurm profile. What it has stays."""
    instances = Path(ROOT, "resources", "instances")
    examples = {example for pattern in EXAMPLES for example in instances.glob(pattern)}
    try:
        for source in (
            Path(ROOT, "config.yaml"),
            Path(ROOT, "workflow/profiles"),
            *sorted(examples),
            *(Path(ROOT, "resources", "additions", name) for name in ADDITIONS),
        ):
            target = Path(folder) / source.relative_to(ROOT)
            if not os.path.lexists(target):
                _copy(source, target)
    except OSError as error:
        raise DayaheadError(f"Cannot set up a study in {folder}: {error}") from error


def run_workflow(args: list[str]) -> int:
    """Run Snakemake on the workflow with these arguments, and return its exit code."""
    if os.name != "posix":
        raise UnsupportedError("The workflow needs Linux or macOS. On Windows, run it in WSL.")
    if not any(arg in ("-h", "--help", "--version") or _names_a_project(arg) for arg in args):
        _expect_project()
    from snakemake.cli import main

    # Our profile does this too, but a project's own profile would take its place.
    use_writable_cache()
    has_cores = any(arg.startswith(("-c", "--cores", "-j", "--jobs", "--profile")) for arg in args)
    defaults = ["--snakefile", SNAKEFILE] + ([] if has_cores else ["--cores", "all"])
    try:
        main([*defaults, *_with_plain_configs(args)])
    except SystemExit as end:
        if isinstance(end.code, str):
            print(end.code, file=sys.stderr)
            return 1
        return end.code or 0
    return 0


def _names_a_project(arg: str) -> bool:
    return arg.startswith(("-d", "--dir", "-C", "--config"))


def _expect_project() -> None:
    if not Path("config.yaml").exists() and not Path("resources/instances").exists():
        raise DayaheadError(
            f"{Path.cwd()} has neither config.yaml nor resources/instances. "
            "Run `dayahead init` first, or change to your study's folder."
        )


def _with_plain_configs(args: list[str]) -> Iterator[str]:
    """Snakemake opens a --configfile before the workflow can, and knows only strict UTF-8 YAML."""
    expecting = False
    for arg in args:
        flag, equals, value = arg.partition("=")
        if flag in _CONFIG_FLAGS and equals:
            yield f"{flag}={_plain_config(value)}"
        else:
            yield _plain_config(arg) if expecting and not arg.startswith("-") else arg
        expecting = arg in _CONFIG_FLAGS or (expecting and not arg.startswith("-"))


def _plain_config(name: str) -> str:
    """The file itself if Snakemake can read it, and otherwise a copy that it can."""
    from dayahead.workflow.config import Config
    from dayahead.workflow.config_text import read_layer

    values = read_layer(Path(name), Config.model_fields).values
    try:
        if isinstance(yaml.safe_load(Path(name).read_text(encoding="utf-8")), dict):
            return name
    except (ValueError, yaml.YAMLError):
        pass
    text = yaml.safe_dump(values, sort_keys=False)
    copy = Path(".snakemake", "dayahead", hashlib.sha256(text.encode()).hexdigest()[:8])
    with replacing(copy / Path(name).name) as scratch:
        scratch.write_text(text)
    return str(copy / Path(name).name)


def _copy(source: Path, target: Path) -> None:
    """Whole or not at all, so that a second `init` completes an interrupted one."""
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".{target.name}.partial")
    if source.is_dir():
        shutil.copytree(source, scratch, copy_function=shutil.copyfile, dirs_exist_ok=True)
    else:
        shutil.copyfile(source, scratch)
    scratch.rename(target)
