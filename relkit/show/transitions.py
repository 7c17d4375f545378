"""A model's transitions, in the words by which a reader changes them."""

from relkit.model.parts import CERTAIN, Transition
from relkit.model.spec import Spec
from relkit.show import markup
from relkit.show.tables import grid, row_heading, words


def transition_table(model: Spec) -> str:
    """Each state, with its meaning and the arrows that leave it, and then the activities."""
    rows = [
        [
            row_heading(_code(name)),
            words(f"{'up' if state.up else 'down'}: {markup.text(state.label)}".rstrip(": ")),
            words("<br>".join(_arrow(each) for each in model.transitions if each.source == name)),
        ]
        for name, state in model.states.items()
    ]
    table = grid(["From", "The system is", "Arrows that leave it"], rows, "Transitions")
    times = ", ".join(
        f"{_code(name)} {_code(each.mean)}"
        + ("" if each.distribution == "exponential" else f" ({markup.text(each.distribution)})")
        for name, each in model.activities.items()
    )
    return table + (markup.note(f"The mean time of each activity: {times}.") if times else "")


def _arrow(move: Transition) -> str:
    if move.rate:
        return f"to {_code(move.target)} at the rate {_code(move.rate)}"
    chance = "" if move.probability == CERTAIN else f", with probability {_code(move.probability)}"
    return f"to {_code(move.target)} when {_code(move.activity)} ends{chance}"


def _code(text: object) -> str:
    return f"<code>{markup.text(text)}</code>"
