"""One design for many scenarios: solve, and say which scenarios it is built for."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from spcore.design import Design
from spcore.engine.driver import Driver
from spcore.engine.kernels.arrays import Ints
from spcore.engine.kernels.monitor import Monitor
from spcore.engine.model.flows import Reduced
from spcore.engine.model.scenarios import Reasons, Scenarios
from spcore.engine.model.search import CostSearch
from spcore.errors import Infeasible, InvalidInput
from spcore.frontend.answers import Proof, design_of
from spcore.frontend.methods import meet_demand
from spcore.frontend.progress import standing
from spcore.frontend.refusals import infeasible
from spcore.frontend.scenario_problem import ScenarioProblem


def serve_scenarios(
    problem: ScenarioProblem, epsilon: Fraction, method: str, monitor: Monitor
) -> Design:
    """Find the cheapest design that serves each scenario by a flow of its own."""
    if method not in ("auto", "milp"):
        raise InvalidInput(
            f"The method {method!r} knows only one flow, and each scenario has its own: use the "
            "method 'auto'."
        )
    if problem.site_cost:
        raise InvalidInput(
            "A site_cost cannot be combined with scenarios: move each such source to a new node, "
            "behind a link with that cost."
        )
    if len(problem.labels) == 1:
        return _for_one_scenario(problem, epsilon, method, monitor)
    scenarios = Scenarios(problem.question)
    _require_feasible(problem)
    levels, proof = _solve(problem, scenarios, epsilon, method, monitor)
    reasons = Reasons(scenarios, levels)
    reasons.complete(monitor, trims=True)
    levels = np.compress(problem.network.capacities[reasons.levels] > 0, reasons.levels)
    levels = problem.with_required(levels)
    if scenarios.with_free_levels(levels, scenarios.demand).flow < scenarios.demand:
        raise AssertionError("The design fails a scenario, which is a fault in spcore.")

    binding = _binding(reasons)
    shown = problem.in_scenario(binding[0] if binding else problem.question.peak)
    reduced = Reduced(shown.network)
    at_terminals = np.arange(shown.network.first_level[shown.links], len(shown.network.costs))
    plan = reduced.plan(np.append(levels, at_terminals))
    design = design_of(shown, reduced, plan, proof, shown.pose(None), keeps_idle=True)
    return _with_reasons(design, problem, levels, reasons)


def _for_one_scenario(
    problem: ScenarioProblem, epsilon: Fraction, method: str, monitor: Monitor
) -> Design:
    """Ask the ordinary question, for which there are more methods."""
    scenarios = Scenarios(problem.question)
    alone = problem.in_scenario(0)
    try:
        design = meet_demand(alone, alone.pose(None), epsilon, method, monitor)
    except Infeasible as error:
        raise _in_scenario(error, problem, 0, 1) from None
    link_of = dict(zip(problem.name(range(problem.links)), range(problem.links), strict=True))
    first_level = problem.network.first_level
    bought = [first_level[link_of[edge]] + design.levels.get(edge, 0) for edge in design.edges]
    levels = np.array(bought, np.int64)
    with_free = scenarios.completed(levels, scenarios.demand).levels
    reasons = Reasons(scenarios, with_free)
    reasons.complete(monitor, trims=False)
    return _with_reasons(design, problem, levels, reasons)


def _require_feasible(problem: ScenarioProblem) -> None:
    """Refuse with the worst scenario, if some fail even when everything is bought."""
    question = problem.question
    flow = question.flow_through(question.network.capacities_of(slice(None)))
    unmet = np.zeros(len(question.needs), np.int64)
    for cases in flow.failed_cases(question.needs):
        np.maximum.at(unmet, cases.scenarios, cases.unmet)
    if unmet.any():
        worst = int(unmet.argmax())
        alone = problem.in_scenario(worst)
        error = infeasible(alone, Reduced(alone.network), alone.pose(None).amount)
        raise _in_scenario(error, problem, worst, int(np.count_nonzero(unmet)))


def _in_scenario(
    error: Infeasible, problem: ScenarioProblem, scenario: int, failing: int
) -> Infeasible:
    label = problem.labels[scenario]
    worst = f", the worst of {failing:,} that fail" if failing > 1 else ""
    error.args = (f"In scenario {label!r}{worst}: {error}",)
    error.scenario = label
    return error


def _solve(
    problem: ScenarioProblem, scenarios: Scenarios, epsilon: Fraction, method: str, monitor: Monitor
) -> tuple[Ints, Proof]:
    driver = Driver(scenarios, monitor, method)
    monitor.standing = partial(standing, problem)
    search = CostSearch(scenarios.demand, epsilon)
    search.offer(scenarios.with_free_levels(np.empty(0, np.int64), search.demand))
    if not search.done and not monitor.interrupted:
        with monitor.best_so_far():
            driver.improve(search)
    if search.best is None:
        from spcore.engine.annealing.checking import first_design

        search.best = first_design(scenarios)
    return search.best.levels, Proof(driver.name, search.bound)


def _binding(reasons: Reasons) -> list[int]:
    """List the scenarios that links are needed in, by what those links cost, most first."""
    spent: Counter[int] = Counter()
    for (scenario, _), cost in reasons.spent.items():
        spent[scenario] += cost
    return [scenario for scenario, _ in spent.most_common()]


def _with_reasons(
    design: Design, problem: ScenarioProblem, levels: Ints, reasons: Reasons
) -> Design:
    """Add `binding` and `needed_in` to a design, whose edges have these `levels`."""
    labels = problem.labels
    cases = map(reasons.needed_in.get, problem.network.edge_of_level[levels].tolist())
    needed_in = tuple(labels[case[0]] if case else None for case in cases)
    binding = tuple(labels[scenario] for scenario in _binding(reasons))
    return replace(design, binding=binding, _columns={**design._columns, "needed_in": needed_in})
