"""What the races by time, and the timings of spcore alone, come to."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from statistics import geometric_mean, median
from typing import Any, NamedTuple

from spcore.suite.display.tables import Table
from spcore.suite.running.stored_timings import Measurements
from spcore.suite.studies.racing import ENGINE, Row


class Contest(NamedTuple):
    """One instance: the engine's row, and the peers' rows from the fastest on."""

    ours: Row
    peers: list[Row]

    @property
    def speed_up(self) -> float:
        """The best peer's time over the engine's."""
        return float(self.peers[0]["seconds"] / self.ours["seconds"])

    @property
    def dissenters(self) -> list[str]:
        """The peers whose optimum, or whose design if they were stopped, belies the engine's."""
        if (ours := self.ours["optimum"]) is None:
            return []
        sign = -1 if self.ours.get("goal") == "flow" else 1
        return [
            row["solver"]
            for row in self.peers
            if row["optimum"] not in (None, ours)
            or (row.get("found") is not None and sign * row["found"] < sign * ours)
        ]


def grouped(rows: Iterable[Row], *columns: str) -> dict[tuple[Any, ...], list[Row]]:
    """Gather the rows that agree in `columns`."""
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[column] for column in columns)].append(row)
    return groups


def contests(rows: Iterable[Row]) -> list[Contest]:
    """Gather the rows of each race."""
    return [
        Contest(
            next(row for row in group if row["solver"] == ENGINE),
            sorted((r for r in group if r["solver"] != ENGINE), key=lambda row: row["seconds"]),
        )
        for group in grouped(_raced(rows), "group", "edges", "instance").values()
    ]


def duration(seconds: float) -> str:
    """Write a time to three digits at most.

    >>> duration(0.00123), duration(20)
    ('1.23 ms', '20 s')
    """
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def times(ratio: float) -> str:
    """Write a ratio.

    >>> times(1234.5), times(0.456)
    ('1,234×', '0.46×')
    """
    return f"{ratio:,.0f}×" if ratio >= 10 else f"{ratio:.2g}×"


def gap(row: Row) -> float:
    """The share of the larger by which a solver's design and bound differ: 1 if it lacks either.

    >>> gap({"found": 80, "bound": 60}), gap({"found": 60, "bound": 80}), gap({"found": 80})
    (0.25, 0.25, 1.0)
    """
    if row.get("found") is None or row.get("bound") is None:
        return 0.0 if row.get("optimum") is not None else 1.0
    low, high = sorted((row["found"], row["bound"]))
    return float(1 - low / high) if high else 0.0


def percent(share: float) -> str:
    """Write a share to two digits.

    >>> percent(0.256), percent(0.00123), percent(1.2e-7)
    ('26%', '0.12%', '0.000012%')
    """
    return f"{share:.0%}" if share >= 0.095 else f"{Decimal(f'{100 * share:.2g}'):f}%"


def _time_of(row: Row) -> str:
    return ("≥ " if row["capped"] else "") + duration(row["seconds"])


def _time_and_gap(row: Row) -> str:
    known = row["capped"] and row.get("bound") is not None
    return _time_of(row) + (f", gap {percent(gap(row))}" if known else "")


def _raced(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if row.get("solver")]


def solvers_in(rows: Iterable[Row]) -> list[str]:
    """List the solvers in the order of their first rows."""
    return list(dict.fromkeys(row["solver"] for row in rows))


def mean_speed_up(played: Iterable[Contest]) -> str:
    """Write the geometric mean: after ≥ if a best peer was stopped, ≤ if we were, ≈ if both."""
    played = list(played)
    theirs = any(contest.peers[0]["capped"] for contest in played)
    ours = any(contest.ours["capped"] for contest in played)
    sign = ("", "≥ ", "≤ ", "≈ ")[theirs + 2 * ours]
    return sign + times(geometric_mean(contest.speed_up for contest in played))


def _median_time(own: Sequence[Row]) -> str:
    if not own:
        return ""
    stopped = sum(row["capped"] for row in own)
    middle = duration(median(row["seconds"] for row in own))
    return f"≥ {middle}" if 2 * stopped >= len(own) else middle


def _group_by_solver(
    rows: Iterable[Row], by_size: bool, cell: Callable[[list[Row]], str]
) -> tuple[list[str], list[tuple[list[Any], list[Row]]]]:
    """Lay out a line for each group and a column for each solver. Each line has its rows too."""
    raced = _raced(rows)
    solvers, columns = solvers_in(raced), ["group", "edges"] if by_size else ["group"]
    lines = [
        ([*key, *(cell([r for r in group if r["solver"] == name]) for name in solvers)], group)
        for key, group in grouped(raced, *columns).items()
    ]
    return [*columns, *solvers], lines


def speed_table(rows: Sequence[Row], by_size: bool = True) -> Table:
    """For each group: the solvers' median times, and the speed-up with its range."""
    header, lines = _group_by_solver(rows, by_size, _median_time)
    for line, group in lines:
        played = contests(group)
        ratios = [contest.speed_up for contest in played]
        line += [len(played), mean_speed_up(played)]
        line += [f"{times(min(ratios))} to {times(max(ratios))}"]
    return Table([*header, "races", "speed-up", "range"], (line for line, _ in lines))


def formulations_table(rows: Iterable[Row]) -> Table:
    """For each group: the speed-up if the peers had only their first formulation, and with both."""
    lines = []
    for (group,), own in grouped(_raced(rows), "group").items():
        played = contests(own)
        first = [min(row["first_seconds"] for row in c.peers) / c.ours["seconds"] for c in played]
        second = sum(c.peers[0]["seconds"] < c.peers[0]["first_seconds"] for c in played)
        ratios = [times(geometric_mean(first)), times(geometric_mean(c.speed_up for c in played))]
        lines.append([group, *ratios, f"{second}/{len(played)}"])
    return Table(["group", "against one flow", "against both", "two arcs were fastest"], lines)


def _gaps(own: Sequence[Row]) -> str:
    stopped = [row for row in own if row["capped"]]
    if not stopped:
        return ""
    share = f"{len(stopped)}/{len(own)}"
    if all(row.get("bound") is None for row in stopped):
        return f"{share}: no bound"
    gaps = sorted(map(gap, stopped))
    return f"{share}: " + " to ".join(dict.fromkeys(map(percent, (gaps[0], gaps[-1]))))


def gaps_table(rows: Sequence[Row], by_size: bool = True) -> Table:
    """For each group in which a solver was stopped: how often, and its least and largest gap."""
    header, lines = _group_by_solver(rows, by_size, _gaps)
    return Table(header, (line for line, group in lines if any(r["capped"] for r in group)))


def races_table(rows: Iterable[Row]) -> Table:
    """List each race, from the engine's worst on."""
    lines = []
    for contest in sorted(contests(rows), key=lambda contest: contest.speed_up):
        ours, peers = contest
        best = min(peers, key=lambda row: (row["seconds"], gap(row)))
        name = f"{ours['group']}: {_short(ours['instance'])}"
        results = [_time_and_gap(ours), best["solver"], _time_and_gap(best)]
        lines.append([name, ours["edges"], *results, mean_speed_up([contest])])
    return Table(["instance", "edges", ENGINE, "best peer", "its time", "speed-up"], lines)


def losses_table(rows: Iterable[Row]) -> Table:
    """List every race that the engine did not win, from the worst on."""
    lost = (contest for contest in contests(rows) if contest.speed_up <= 1)
    return races_table(row for ours, peers in lost for row in (ours, *peers))


def dissent_table(rows: Iterable[Row]) -> Table:
    """List every peer's answer that is at odds with ours, and the peers that proved ours."""
    lines = []
    for contest in contests(rows):
        ours, peers = contest
        agreeing = ", ".join(row["solver"] for row in peers if row["optimum"] == ours["optimum"])
        name = f"{ours['group']}: {_short(ours['instance'])}"
        lines += [
            [name, ours["optimum"], row["solver"], row.get("found", row["optimum"]), agreeing]
            for row in peers
            if row["solver"] in contest.dissenters
        ]
    return Table(["instance", ENGINE, "peer", "its answer", "with spcore"], lines)


def _short(instance: object) -> str:
    """Drop the settings that all the hard knapsack files share."""
    return str(instance).split("_f_")[0]


def files_table(rows: Iterable[Row]) -> Table:
    """List the published knapsack files that were raced."""
    verdict = {True: "matches", False: "WRONG", None: "too large"}
    played = contests(rows)
    names = solvers_in(row for contest in played for row in contest.peers)
    lines = [
        [
            _short(ours["instance"]),
            verdict[ours["exact"]],
            "" if ours["exact"] is None else _time_of(ours),
            *(_median_time([r for r in peers if r["solver"] == name]) for name in sorted(names)),
            duration(ours["near_seconds"]),
            f"{ours['near_shortfall']:.1e}",
        ]
        for ours, peers in played
    ]
    return Table(["file", "optimum", ENGINE, *sorted(names), "ε = 0.001", "short by"], lines)


def limits_table(rows: Iterable[Row]) -> Table:
    """Set side by side what each solver had when its time was up."""
    lines = [
        [
            row["question"],
            duration(row["limit"]),
            row["solver"],
            duration(row["seconds"]),
            "none" if row["found"] is None else f"{row['goal']} {row['found']:,}",
            "none" if row["bound"] is None else f"{row['bound']:,.0f}",
            percent(gap(row)),
        ]
        for row in rows
    ]
    return Table(["question", "limit", "solver", "took", "design", "bound", "gap"], lines)


def tasks_table(rows: Iterable[Row]) -> Table:
    """List the single tasks, with their times and answers."""
    lines = [[row["task"], duration(row["seconds"]), row["answer"]] for row in rows]
    return Table(["task", "time", "answer"], lines)


def questions_table(rows: Iterable[Row]) -> Table:
    """For each family and size, the worst ratios over the seeds."""
    lines = []
    for key, group in grouped(rows, "group", "edges").items():
        curves = [row["one_by_one"] / row["curve"] for row in group if row.get("curve")]
        near = [row[f"near_{kind}"] / row[kind] for row in group for kind in ("demand", "budget")]
        lines.append(
            [
                *key,
                duration(median(row["demand"] for row in group)),
                times(max(row["budget"] / row["demand"] for row in group)),
                times(max(near)),
                times(min(curves)) if curves else "",
            ]
        )
    header = ["demand", "budget / demand", "ε = 0.01 / exact", "point by point / curve"]
    return Table(["family", "edges", *header], lines)


def ladders_table(rows: Sequence[Row]) -> Table:
    """Set each ladder's solve beside its build, and beside the solve of the size before."""
    growth = ["", *(times(b["solve"] / a["solve"]) for a, b in pairwise(rows))]
    lines = [
        [
            f"{row['edges']:,}",
            duration(row["build"]),
            duration(row["solve"]),
            times(row["solve"] / row["build"]),
            factor,
            f"{row['megabytes']:,} MB",
        ]
        for row, factor in zip(rows, growth, strict=True)
    ]
    return Table(["edges", "build", "solve", "solve / build", "growth", "peak memory"], lines)


def directions_table(rows: Iterable[Row]) -> Table:
    """For each family and size: the time with one-way links over that without, seed by seed."""
    lines = []
    for key, group in grouped(rows, "group", "edges").items():
        line = [*key, duration(median(row["two_way"] for row in group))]
        for kind in ("a_third", "one_way"):
            ratios = sorted(row[kind] / row["two_way"] for row in group if row.get(kind))
            line.append(" to ".join(dict.fromkeys(map(times, ratios[:1] + ratios[-1:]))))
        lines.append(line)
    return Table(["family", "edges", "two-way", "a third one-way", "all one-way"], lines)


def moves_table(rows: Iterable[Row]) -> Table:
    """For each feeder: the annealer's time for a move, and its memory for an edge."""
    lines = [
        [f"{row['edges']:,}", f"{1e6 * row['move']:.0f} µs", f"{row['bytes'] / row['edges']:,.0f}"]
        for row in rows
    ]
    return Table(["edges", "a move", "bytes an edge"], lines)


def one_scenario_table(rows: Iterable[Row]) -> Table:
    """For each network: the time of an ordinary question, and of the same as a table of one row."""
    lines = [
        [
            row["instance"],
            duration(row["plain_seconds"]),
            duration(row["seconds"]),
            f"{row['seconds'] / row['plain_seconds']:.2f}",
            "yes" if row["same"] else "no",
        ]
        for row in rows
    ]
    return Table(["peak of", "ordinary", "one row", "ratio", "same design"], lines)


def checks_table(rows: Iterable[Row]) -> Table:
    """For each number of hours: the time and the memory that checking a plan takes."""
    lines = [
        [
            f"{row['hours']:,}",
            f"{row['short']:,}",
            duration(row["seconds"]),
            f"{row['megabytes']:.0f} MB",
        ]
        for row in rows
    ]
    return Table(["hours", "that fall short", "time", "memory"], lines)


def start_up_table(rows: Iterable[Row]) -> Table:
    """For each network: the first run of the command, and the median of the later ones."""
    lines = [
        [network, duration(first["seconds"]), duration(median(row["seconds"] for row in later))]
        for (network,), (first, *later) in grouped(rows, "network").items()
    ]
    return Table(["network", "first run", "later runs"], lines)


def conditions_table(parts: Mapping[str, Measurements]) -> Table:
    """For each part: when it was measured, with which release, and its seeds and time limits."""

    def listed(part: Measurements, *columns: str) -> str:
        values = {row.get(column) for row in part.rows for column in columns}
        return ", ".join(f"{value:g}" for value in sorted(v for v in values if v is not None))

    lines = [
        [
            name,
            part.date,
            (part.version or "not recorded") + (" (STALE)" if part.stale else ""),
            listed(part, "seed"),
            listed(part, "cap", "limit"),
        ]
        for name, part in parts.items()
    ]
    return Table(["part", "date", "spcore", "seeds", "seconds allowed"], lines)
