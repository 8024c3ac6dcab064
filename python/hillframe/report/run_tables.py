"""A run's figures as tables, for the terminal and the report."""

from collections import Counter

from hillframe.core.signals import Event
from hillframe.judge.figures import FIGURES, Summary, figure_value
from hillframe.quantities import quantity
from hillframe.report.page import Cell, Table

_EVENTS_OF_A_KIND = 20
# A move that needs less is no move, and its ratio is that of two errors.
_LEAST_OPTIMUM_M_S = 1e-5
# Figures that each deputy's row has though no requirement names them, under shorter headings.
_SHORT_LABELS = {"safety.passive_min_range_m": "Passive"}
_COMPUTER_FIGURES = {
    "step_cost_median": "Typical step ({unit})",
    "step_cost_max": "Worst step ({unit})",
    "control_step_cost_max": "Worst step outside an escape ({unit})",
    "escape_step_cost_max": "Worst step of an escape ({unit})",
    "jobs": "Planning jobs",
    "job_cost_median": "Typical job ({unit})",
    "job_cost_max": "Worst job ({unit})",
    "law_cost_median": "Your law alone, a typical call ({unit})",
    "law_cost_max": "Your law alone, the worst call ({unit})",
    "flash_bytes": "Flash (bytes)",
    "ram_bytes": "RAM, with the room for the stack (bytes)",
    "stack_bytes": "Stack used (bytes)",
    "warm_restarts": "Warm restarts",
    "resends": "Exchanges sent again",
    "jitter_rms_s": "Jitter, RMS",
    "jitter_max_s": "Jitter, greatest",
    "overruns": "Overruns",
}


def verdict(summary: Summary) -> Cell:
    if summary["failure"]:
        return Cell("The run failed", "bad")
    met = [each["met"] for each in summary["requirements"].values()]
    if not met:
        return Cell("No requirements set")
    if all(met):
        return Cell(f"{len(met)} of {len(met)} requirements met", "good")
    return Cell(f"{met.count(False)} of {len(met)} requirements missed", "bad")


def figures_table(summary: Summary) -> Table:
    """The worst deputy's figures, each beside its requirement."""
    judged = ["Requirement", "Verdict"] if summary["requirements"] else []
    table = Table(["Figure", "Value", *judged], numeric=(1, 2))
    for key, figure in FIGURES.items():
        value, requirement = (
            figure_value(summary, key),
            summary["requirements"].get(figure.requirement),
        )
        if requirement is not None:
            sign = "≤" if figure.badness(1.0) > 0.0 else "≥"
            outcome = Cell("met", "good") if requirement["met"] else Cell("MISSED", "bad")
            limit = f"{sign} {quantity(requirement['limit'], figure.unit, 6)}"
            table.add(figure.label, quantity(value, figure.unit), limit, outcome)
        elif value is not None and (summary["kind"], key.split(".")[0]) != ("replay", "control"):
            table.add(figure.label, quantity(value, figure.unit), *[""] * len(judged))
    return table


def deputies_table(summary: Summary) -> Table:
    figures = {
        key: figure
        for key, figure in FIGURES.items()
        if (figure.requirement or key in _SHORT_LABELS) and figure_value(summary, key) is not None
    }
    headings = ["Deputy", *(_SHORT_LABELS.get(key, f.label) for key, f in figures.items())]
    table = Table(headings, numeric=tuple(range(1, len(headings))))
    for name, deputy in summary["deputies"].items():
        table.add(name, *(quantity(figure_value(deputy, k), f.unit) for k, f in figures.items()))
    return table


def pairs_table(summary: Summary) -> Table:
    table = Table(["Pair", "Least range"], numeric=(1,))
    for pair in sorted(summary["pairs"], key=lambda pair: pair["min_range_m"]):
        table.add(" and ".join(pair["between"]), quantity(pair["min_range_m"], "m"))
    return table


def _figures(command: Summary, keys: list[str]) -> list[str]:
    """A result from an earlier release lacks some."""
    return [
        ""
        if command.get(key) is None
        else quantity(command[key], "m/s" if key.endswith("_s") else "m")
        for key in keys
    ]


def _title(command: Summary) -> str:
    """A result from an earlier release has no numbers."""
    return f"{command.get('number', '')} {command['kind']}".strip()


def commands_table(summary: Summary) -> Table:
    """Each command's outcome, and its true miss."""
    columns = [("miss_m", "Miss"), ("tolerance_m", "Allowed")]
    columns += [("miss_m_s", "Speed left"), ("tolerance_m_s", "Allowed")]
    commands = [(n, c) for n, deputy in summary["deputies"].items() for c in deputy["commands"]]
    if any(command.get("hold_error_m") is not None for _, command in commands):
        columns.insert(1, ("hold_error_m", "In the hold"))
    headings = ["Deputy", "Command", "Outcome", "Time (s)", *(heading for _, heading in columns)]
    table = Table(headings, numeric=tuple(range(3, len(headings))))
    for name, command in commands:
        outcome = ": ".join(filter(None, (command["outcome"], command["reason"])))
        table.add(
            name,
            _title(command),
            Cell(outcome, "good" if outcome == "completed" else "bad"),
            f"{command['time_s']:,.10g}",
            *_figures(command, [key for key, _ in columns]),
        )
    return table


def fuel_table(summary: Summary) -> Table:
    """Each accepted command's cost, beside the least possible."""
    headings = ["Deputy", "Command", "Time (s)", "Delta-v", "Optimum", "Ratio", "Closed form"]
    table = Table(headings, numeric=tuple(range(2, len(headings))))
    for name, deputy in summary["deputies"].items():
        for command in (each for each in deputy["commands"] if each["delta_v_m_s"] is not None):
            spent, least, bound = _figures(
                command, ["delta_v_m_s", "optimum_m_s", "lower_bound_m_s"]
            )
            has_ratio = (command.get("optimum_m_s") or 0.0) >= _LEAST_OPTIMUM_M_S
            ratio = f"{command['delta_v_m_s'] / command['optimum_m_s']:.2f}" if has_ratio else ""
            table.add(
                name, _title(command), f"{command['time_s']:,.10g}", spent, least, ratio, bound
            )
    return table


def faults_table(summary: Summary) -> Table:
    headings = ["Deputy", "Fault", "Sensor", "From (s)", "To (s)", "Peak error", "Recovery"]
    table = Table(headings, numeric=(3, 4, 5, 6))
    for name, deputy in summary["deputies"].items():
        for fault in deputy["faults"]:
            figures = ["never struck", "", "", ""]
            if fault["time_s"] is not None:
                figures = [f"{fault['time_s']:,.10g}", f"{fault['end_s']:,.10g}"]
                figures += [
                    quantity(fault["peak_error_m"], "m"),
                    quantity(fault["recovery_s"], "s"),
                ]
            table.add(name, fault["kind"], fault["sensor"] or "", *figures)
    return table


def computer_table(summary: Summary) -> Table:
    """The greatest of each figure, over the deputies' computers."""
    computers = [deputy["computer"] for deputy in summary["deputies"].values()]
    table = Table(["Flight computer", "Value"], numeric=(1,))
    unit = computers[0].get("cost_unit")
    for key, label in _COMPUTER_FIGURES.items():
        if values := [c[key] for c in computers if c.get(key) is not None]:
            table.add(label.format(unit=unit), quantity(max(values), "s" * key.endswith("_s")))
    return table


def summary_tables(summary: Summary) -> list[Table]:
    """The figures, and whichever other tables this run has rows for."""
    tables = [
        figures_table(summary),
        commands_table(summary),
        fuel_table(summary),
        faults_table(summary),
        computer_table(summary),
    ]
    if len(summary["deputies"]) > 1:
        tables += [deputies_table(summary), pairs_table(summary)]
    return [table for table in tables if table.rows]


def measurements_table(deputy: Summary) -> Table:
    headings = ["Sensor", "Accepted", "Gated", "Invalid", "Mean NIS (1 is ideal)"]
    table = Table(headings, numeric=(1, 2, 3, 4))
    for sensor, figures in deputy["measurements"].items():
        keys = ("accepted", "gated", "invalid", "nis_mean")
        table.add(sensor, *(quantity(figures[key]) for key in keys))
    return table


def events_table(events: list[Event]) -> Table:
    """The first events of each kind. Burns have their own plot."""
    table = Table(["Time (s)", "Event", "Detail", "Command"], numeric=(0, 3))
    seen: Counter[str] = Counter()
    for event in events:
        if event.name != "burn_commanded":
            seen[event.name] += 1
            if seen[event.name] <= _EVENTS_OF_A_KIND:
                table.add(f"{event.time:,.10g}", event.name, event.detail, str(event.command or ""))
    for name, count in seen.items():
        if count > _EVENTS_OF_A_KIND:
            table.add("", name, f"{count - _EVENTS_OF_A_KIND:,} more, in the telemetry", "")
    return table
