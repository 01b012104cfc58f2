import time

from lpdc.solve.budget import Budget


def test_steps_spend_exactly_the_moves_and_progress_rises():
    progress, moves = zip(*Budget(moves=12_345).steps(), strict=True)
    assert sum(moves) == 12_345
    assert progress[0] == 0 and list(progress) == sorted(progress) and 0.95 < progress[-1] < 1


def test_a_part_is_charged_to_the_whole():
    whole = Budget(moves=1000)
    assert sum(moves for _, moves in whole.part(0.5, most_moves=300).steps()) == 300
    assert whole.moves == 700


def test_moves_replace_the_clock():
    assert not Budget.of(seconds=0, moves=10).spent
    assert Budget.of(seconds=0, moves=None).spent


def test_it_ends_when_told():
    steps = []
    for step in Budget(time.monotonic() + 3600, is_over=lambda: len(steps) == 3).part(0.5).steps():
        steps.append(step)
    assert len(steps) == 3
