"""A suite's result, and its wording as Markdown."""

import os
import platform
import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from race import ROOT

PAGE = ROOT / "docs/performance.md"
Cell: TypeAlias = str | float


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{float(f'{value:.3g}'):g}"


def times(ratio: float) -> str:
    return f"{figure(ratio)}×"


def grid(columns: Sequence[str], rows: Sequence[Sequence[Cell]]) -> str:
    rule = ["---", *["--:"] * (len(columns) - 1)]
    lines = [
        columns,
        rule,
        *([cell if isinstance(cell, str) else figure(cell) for cell in row] for row in rows),
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


@dataclass
class Report:
    tables: list[str] = field(default_factory=list)
    targets: list[list[Cell]] = field(default_factory=list)

    def table(self, columns: Sequence[str], rows: Sequence[Sequence[Cell]]) -> None:
        if rows:
            self.tables.append(grid(columns, rows))

    def at_least(self, name: str, measured: float, wanted: float, unit: str = "×") -> None:
        self.target(name, f"≥ {figure(wanted)}{unit}", figure(measured) + unit, measured >= wanted)

    def at_most(self, name: str, measured: float, wanted: float, unit: str = "×") -> None:
        self.target(name, f"≤ {figure(wanted)}{unit}", figure(measured) + unit, measured <= wanted)

    def target(self, name: str, wanted: str, measured: str, is_met: bool) -> None:
        self.targets.append([name, wanted, measured if is_met else f"{measured}, **missed**"])

    def figures(self) -> str:
        return "\n\n".join(self.tables)

    def verdicts(self) -> str:
        return grid(["target", "wanted", "measured"], self.targets) if self.targets else ""


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    node = subprocess.check_output(["node", "--version"], text=True).strip()[1:]
    return (
        f"Measured on {model[1] if model else platform.machine()}, {os.cpu_count()} cores, with Node {node}."
    )


def write_section(name: str, markdown: str) -> None:
    """Replaces what stands between the two comments of this name in the manual's page."""
    between = re.compile(rf"<!-- {name} -->\n.*?(?=<!-- end -->)", re.DOTALL)
    page, count = between.subn(lambda _: f"<!-- {name} -->\n\n{markdown}\n\n", PAGE.read_text())
    if count != 1:
        raise RuntimeError(f"{PAGE.name} has no place for {name}.")
    PAGE.write_text(page)
