"""Our own search: a race between trees with different large discs, each annealed in windows."""

from functools import cache

import numpy as np

from mebp.algorithms.annealing.cooling import cool
from mebp.algorithms.annealing.discs import Draft, add_disc, choose_disc
from mebp.algorithms.annealing.framing import new_frame
from mebp.algorithms.annealing.network import list_neighbours, renumber
from mebp.algorithms.annealing.routes import Routes, routes_from_source
from mebp.algorithms.annealing.window import new_window
from mebp.algorithms.anytime import Run, small_instances
from mebp.algorithms.bip import bip
from mebp.algorithms.start import Start
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution
from mebp.structures.costs import total
from mebp.structures.linked_tree import linked_tree
from mebp.structures.random_bits import seeded

T = np.array([0.4, 5, 0.3, 0.3, 1.5, 1, 63, 0.5, 24, 0.3, 0.7, 40, 6, 0.05, 0.7, 3, 0])
P = dict(
    hot=0.6,
    hot0=0.4,
    per=0.4,
    back=0.3,
    entry=0.4,
    final=0.15,
    lo=0.95,
    hi=1.1,
    noise=0.5,
    capp=0.1,
    keep=3,
    log=0,
)


def anneal(
    instance: Instance,
    start: Start,
    *,
    seed: int = 0,
    effort: float = 1,
    budget: float | None = None,
) -> Solution:
    """Our strongest heuristic. It is never worse than `start`."""
    _load_kernels()
    n = instance.nodes
    run = Run(instance, start, effort * min(40 * n, 14000 + 14 * n), budget)
    if n > 2:  # or else there is only one tree
        Race(instance, run, seed).go()
    return run.result()


@cache
def _load_kernels() -> None:
    """Before any clock starts."""
    for instance, start in small_instances():
        race = Race(instance, Run(instance, start, 20, None), 0)
        race.go()
        add_disc(race.network, race.draft(1.0), instance.nodes, 1, 1.0)


class Race:
    def __init__(self, instance, run, seed):
        self.instance, self.run, self.random = instance, run, seeded(seed)
        self.network, self.numbering = renumber(instance)
        self.frame, self.window = new_frame(instance.nodes), new_window()
        self.rng = np.random.default_rng(seed)

    def go(self):
        run = self.run
        start = self.numbering.to_network(run.best.parent)
        self.background = self.numbering.to_network(bip(self.instance).parent)
        for _ in list_neighbours(self.instance, self.network):
            if run.progress >= 1:
                return
        self.scale = np.sqrt(linked_tree(self.network.costs, self.background).cost)
        field = [(self.cool(self.background, P["hot0"], 0.15, P["back"]), 0, self.background)]
        self.background = self.background.copy()
        tree = linked_tree(self.network.costs, self.background)
        children = np.bincount(tree.parent + 1, minlength=len(start) + 1)
        self.share = np.append(0, tree.power)[tree.parent + 1] / children[tree.parent + 1]
        self.routes = routes_from_source(self.network, self.background)
        field.append((run.best.total_power, 1, start))
        while run.progress < P["entry"] or len(field) < 3:
            parent, info = self.plan(len(field) == 2)
            field.append((self.cool(parent, P["hot0"], 1, P["per"]), len(field), parent))
            if P["log"]:
                self.log = getattr(self, "log", []) + [(field[-1][0], info, len(field) - 1)]
        sizes = [len(field)]
        while sizes[-1] > 1:
            sizes.append(max(1, int(sizes[-1] // P["keep"])))
        if P["log"]:
            for x in sorted(self.log)[:12] + self.log[:1]:
                print(x)
            print(sizes)
        for r, size in enumerate(sizes[1:]):
            field = sorted(field)[:size]
            begin = run.progress
            end = begin + (1 - begin) / (len(sizes) - 1 - r)
            for i, (power, k, parent) in enumerate(field):
                if run.progress >= 1:
                    return
                trial = parent.copy()
                found = self.cool(trial, P["hot"], begin + (end - begin) * (i + 1) / size, None)
                if found <= power:
                    field[i] = found, k, trial
            if P["log"]:
                print([(round(p, 5), k) for p, k, _ in field[:8]])

    def draft(self, worth):
        n = len(self.share)
        routes = Routes(self.routes.length.copy(), self.routes.via.copy())
        return Draft(
            self.background.copy(),
            routes,
            self.share * worth,
            np.arange(n),
            np.empty(n + 1),
            np.empty(n, np.bool_),
        )

    def plan(self, first):
        worth = 1.0 if first else self.rng.uniform(P["lo"], P["hi"])
        cap = 1.0 if first or self.rng.random() > P["capp"] else self.rng.uniform(0.1, 0.6)
        draft, left = self.draft(worth), len(self.share)
        info = []
        cap *= draft.share.sum()
        while left and self.run.progress < 1:
            u, level = choose_disc(
                self.network,
                draft,
                left,
                self.random,
                0.0 if first else float(P["noise"]),
                cap / draft.share[draft.outside[:left]].sum(),
                T,
            )
            self.run.steps += 1 + left // 500
            if u < 0:
                break
            was, left = left, add_disc(self.network, draft, left, u, level)
            info.append((u, was - left))
        return draft.parent, (round(worth, 2), round(cap, 2), info[:6])

    def cool(self, parent, hot, end, per):
        run = self.run
        tree = linked_tree(self.network.costs, parent)
        windows = np.inf if per is None else 4 + per * np.count_nonzero(tree.power)
        begin, count, done = run.progress, 0, 0.0
        while done < 1 and begin < end:
            step = int(min(16, 1 + count // 4, windows - count + 1))
            ahead = done + (done * step / count if count else 0)
            cool(
                self.network,
                tree,
                self.frame,
                self.window,
                self.random,
                self.scale,
                step,
                done,
                min(ahead, 1.0),
                float(hot),
                T,
            )
            count += step
            run.steps += step
            done = max(count / windows, (run.progress - begin) / (end - begin))
        power = total(tree.power)
        if power < run.best.total_power:
            run.offer(self.numbering.to_instance(parent))
        return power
