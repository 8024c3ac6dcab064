"""The tables of `hillframe bench`."""

from hillframe.judge.figures import Summary
from hillframe.quantities import quantity
from hillframe.report.page import Page, Section, Table

_SIZES = {
    "code_bytes": "Code, with the bench's own",
    "state_bytes": "State: one hf_flight",
    "stack_bytes": "Stack, at the deepest",
}
_COLUMNS = {"median": "Median", "mean": "Mean", "p99_9": "99.9%", "worst": "Worst"}


def lead_lines(figures: Summary) -> list[str]:
    caveat = "The worst times include whatever interrupted them."
    if figures["unit"] == "instructions":
        caveat = "These are instructions, not cycles."
    return [f"{figures['machine']}. Each part is timed inside C, in a simulated flight. {caveat}"]


def _peers_table(figures: Summary) -> Table:
    ours, basilisk, filterpy = (
        figures["python"],
        figures["peers"]["basilisk"],
        figures["peers"]["filterpy"],
    )
    table = Table(["Job", "hillframe", "Peer", "Its time", "Ratio"], numeric=(1, 3, 4))
    linear_s = 1e-9 * figures["parts"]["filter.linear"]["median"]
    for job, our_s, name, peer, key in (
        ("A closed-loop day at 1 Hz", ours["day_s"], "Basilisk, with no filter", basilisk, "day_s"),
        ("filter.linear", linear_s, "filterpy, from Python", filterpy, "step_s"),
    ):
        theirs = (
            (quantity(peer[key], "s"), f"{peer['ratio']:.1f}") if peer else ("not installed", "")
        )
        table.add(job, quantity(our_s, "s"), name, *theirs)
    table.add("FlightComputer.step, from Python", quantity(ours["step_call_s"], "s"), "", "", "")
    return table


def bench_tables(figures: Summary) -> list[Table]:
    parts = Table(
        [f"Part ({figures['unit']})", *_COLUMNS.values(), "Calls"], numeric=(1, 2, 3, 4, 5)
    )
    for name, part in figures["parts"].items():
        parts.add(name, *(f"{part[key]:,.0f}" for key in (*_COLUMNS, "calls")))
    sizes = Table(["Memory", "Bytes"], numeric=(1,))
    for key, label in _SIZES.items():
        sizes.add(label, quantity(figures[key]))
    return [parts, sizes, *([_peers_table(figures)] if "peers" in figures else [])]


def bench_page(figures: Summary) -> Page:
    return Page(
        "Timing", lead_lines(figures), None, [Section("Costs", tables=bench_tables(figures))]
    )
