import itertools
import math
from collections import Counter

import numpy as np
import pytest
from analytic_searches import count_of, five_of_fifteen
from hypothesis import given, settings
from hypothesis import strategies as st

from retrofit.optimize.counts import DEVICE, KEEP, REMOVE, Count, Layouts
from retrofit.optimize.space import Capacities, DesignSpace, Slot

EITHER, ANY = (KEEP, DEVICE), (KEEP, DEVICE, REMOVE)


def test_the_towers_layouts_are_binomial_coefficients():
    assert five_of_fifteen().size == len(set(five_of_fifteen())) == 3003
    upper = DesignSpace([Slot((KEEP,))] * 2 + [Slot(EITHER)] * 13, [count_of(DEVICE, 15, 5, 5)])
    assert upper.size == 1287


def test_a_huge_space_is_counted_without_listing_it():
    thirds = Layouts([ANY] * 45, [count_of(action, 45, 15, 15) for action in ANY])
    assert thirds.total() == math.factorial(45) // math.factorial(15) ** 3


def test_listed_capacities_multiply_the_designs_and_a_range_makes_them_endless():
    listed = DesignSpace([Slot(EITHER, Capacities((1.0, 2.0, 3.0)))] * 4, [count_of(DEVICE, 4, 0, 2)])
    assert listed.size == len(set(listed)) == 1 + 4 * 3 + 6 * 9
    assert DesignSpace([Slot(EITHER, Capacities((1.0, 2.0), continuous=True))]).size == math.inf


def test_sampling_is_even():
    layouts = Layouts([EITHER] * 4, [count_of(DEVICE, 4, 1, 2)])
    drawn = Counter(tuple(layout) for layout in layouts.sample(3000, np.random.default_rng(0)))
    assert len(drawn) == 10
    assert all(times == pytest.approx(300, rel=0.2) for times in drawn.values())


def test_repair_changes_no_more_places_than_it_must():
    eight = np.array([DEVICE] * 8 + [KEEP] * 7)
    assert (five_of_fifteen().layouts.repair(eight, np.random.default_rng(0)) != eight).sum() == 3


@st.composite
def problems(draw):
    actions = draw(st.lists(st.sampled_from([EITHER, ANY, (KEEP,), (DEVICE, REMOVE)]), min_size=1, max_size=5))
    counts = []
    for _ in range(draw(st.integers(0, 3))):
        weights = np.zeros((len(actions), 3), dtype=int)
        weights[:, draw(st.sampled_from(ANY))] = [draw(st.integers(0, 4)) for _ in actions]
        least = draw(st.integers(0, 5))
        counts.append(Count(weights, least, least + draw(st.sampled_from([0, 1, 3, math.inf]))))
    return actions, counts


@given(problems())
@settings(derandomize=True, max_examples=120, deadline=None)
def test_counting_listing_mutation_and_repair_agree_with_brute_force(problem):
    actions, counts = problem
    everything = list(itertools.product(*actions))
    places = np.arange(len(actions))
    valid = {one for one in everything if all(c.least <= c.weights[places, one].sum() <= c.most for c in counts)}
    space = DesignSpace([Slot(offered, Capacities((1.0, 2.0))) for offered in actions], counts)
    assert space.layouts.total() == len(valid)
    assert sorted(space.layouts) == sorted(valid)
    if valid:
        random, designs = np.random.default_rng(0), set(space)
        assert all(tuple(space.layouts.repair(np.array(one), random)) in valid for one in everything[::5])
        for genes in space.sample(3, random):
            assert tuple(genes) in designs
            space.mutate(genes, random)
            assert tuple(space.repair(genes, random)) in designs
            assert tuple(space.decode(random.random(len(actions)), random)) in designs
