"""The names that a table may use for what is in a model, in any of their spellings."""

import re
from collections.abc import Collection
from functools import cached_property, lru_cache

from relkit.errors import InputError
from relkit.model.measures import OPERATORS, TALLIES
from relkit.model.spec import Spec
from relkit.solve.model import Model
from relkit.text import fold

TIME = "t"
VARIANT = "variant"

_OTHER_WORDINGS = {
    "mtsf": (
        *("MTTF", "MTTFF", "MTTSF", "mean time to failure", "mean time to system failure"),
        "mean time to first failure",
    ),
    "mtbf": ("mean time between failures", "mean time between system failures"),
    "availability": ("A", "A∞", "A0", "Ass", "Av", "Avail", "steady-state availability"),
    "unavailability": ("U", "U∞", "Uss", "Unavail"),
    "reliability": ("R",),
    TIME: ("time",),
}
#: The names that the manual gives to measures which a model file need not define.
MANUAL_NAMES = {
    "interval availability": "average(availability)",
    "expected up time": "total(availability)",
    "expected number of repairs": "total(completions(repair))",
    "mean down time": "unavailability*mtbf",
}
#: A measure that is written as a call, such as ``derivative(mtsf, mu)``.
CALL = re.compile(rf"\b(?:{'|'.join((*OPERATORS, *TALLIES))})\((?:[^()]|\([^()]*\))*\)")
_KINDS_OF_TIME = "mission operating operation elapsed point instant period time"
_OF_TIME = re.compile(r"\((t|∞)\)$")


@lru_cache(maxsize=4096)
def key_of(name: str) -> str:
    """What the spellings of a name share: not case, alphabet, spaces, dots or hyphens."""
    return re.sub("^lambda", "lam", fold(re.sub(r"[-.^]", "", name)))


def find_name(text: str, known: Collection[str], model: Spec) -> str | None:
    """The known name that `text` spells: itself, or else in another case, alphabet or wording.

    Raises
    ------
    InputError
        If it could be more than one.
    """
    if text in known:
        return text
    text = _OF_TIME.sub("", text).strip()
    # A capital A is the availability, also in a model that has a parameter a.
    exactly = [name for name in known if text == name or text in _OTHER_WORDINGS.get(name, ())]
    alike = [name for name in known if key_of(name) == key_of(text)]
    if exactly and (text in known or not any(name[0] == text[0] for name in alike)):
        return text if text in known else exactly[0]
    if len(alike) > 1:  # k_0 and K_0 may be different parameters
        alike = [name for name in alike if name[0].isupper() == text[0].isupper()] or alike
    found = alike or [name for name in known if key_of(text) in map(key_of, _wordings(name, model))]
    if len(found) > 1:
        raise InputError(f"could mean {' or '.join(found)}; spell it as the model does")
    return found[0] if found else None


def _wordings(name: str, model: Spec) -> tuple[str, ...]:
    if name in model.parameters:
        meaning = model.parameters[name].meaning
        return (meaning,) if meaning else ()
    if name in model.measures:
        formula = str(model.measures[name])
        names = [x for x, each in MANUAL_NAMES.items() if key_of(each) == key_of(formula)]
        if names or CALL.fullmatch(formula):
            return (formula, *names, *(f"{x} in (0,t{end}" for x in names for end in "])"))
    return _OTHER_WORDINGS.get(name, ())


def content_words(text: str) -> list[str]:
    """The words and numbers of a text, in lower case and without a plural's ending."""
    words = re.findall(r"\w+", text.lower().replace("'s", ""))
    return [word.removesuffix("s") if len(word) > 3 else word for word in words]


class Vocabulary:
    """The names of one model, by kind.

    Attributes
    ----------
    model : Model
    measures : tuple of str
    added : collection of str
        Those of them that the table has named, and the model's file does not define.
    settable : tuple of str
        The names that take a number: the parameters, the shapes of activities, and the time.
    choosable : tuple of str
        The names that take a word: ``variant``, and the distributions of activities.
    """

    def __init__(self, model: Model, added: Collection[str] = ()) -> None:
        self.model, self.added = model, added
        self.measures = tuple(model.all_measures.names)
        laws = [n for n in model.setting_names if n not in model.parameters and "distribution" in n]
        self.settable = tuple(
            dict.fromkeys([*(n for n in model.setting_names if n not in laws), TIME])
        )
        self.choosable = tuple(n for n in (*laws, VARIANT) if n not in self.settable)
        self._names = (*self.settable, *self.measures, *self.choosable)
        self._keys = {key_of(text) for n in self._names for text in (n, *_wordings(n, model))}
        self._found: dict[str, str | None] = {}
        self._variants = {key_of(name): name for name in model.variants}

    def find(self, text: str) -> str | None:
        """The name that `text` spells, if any."""
        if not self.knows(text):
            return None
        if text not in self._found:
            self._found[text] = find_name(text, self._names, self.model)
        return self._found[text]

    def knows(self, text: str) -> bool:
        """Whether `text` spells one name or more."""
        return key_of(text) in self._keys

    def is_symbol(self, text: str) -> bool:
        """Whether `text` spells a parameter's own name, and not its meaning."""
        return key_of(text) in map(key_of, self.model.parameters)

    def variant(self, text: str) -> str | None:
        """The variant that `text` names, if any."""
        return text if text in self.model.variants else self._variants.get(key_of(text))

    def starts_a_name(self, text: str) -> bool:
        """Whether some name or variant is spelt starting with `text`."""
        return key_of(text) in self._beginnings

    def described_by(self, words: str) -> list[str]:
        """The parameters whose meaning holds these words, as "failure rate" may be of a pump."""
        wanted = re.compile(rf"\b{re.escape(words.strip())}\b", re.IGNORECASE)
        parameters = self.model.parameters.items()
        return [name for name, each in parameters if wanted.search(each.meaning.partition(":")[0])]

    def words_for(self, name: str, is_inverted: bool = False) -> set[str]:
        """The `content_words` that may describe a parameter, or one over it if it `is_inverted`."""
        parameter = self.model.parameters.get(name)
        if parameter is None:
            return set(_KINDS_OF_TIME.split()) if name == TIME else set()
        words = set(content_words(parameter.meaning.partition(":")[0] or "failure repair rate"))
        return words - {"rate"} | {"mean", "time"} if is_inverted else words

    def formula(self, measure: str) -> str:
        """How one of the model's own measures is defined, or ``""``."""
        return str(self.model.measures.get(measure, ""))

    def form(
        self, measure: str | None, names: Collection[str] = (), taken: Collection[str] = ()
    ) -> str:
        """A heading such as ``mtsf[mu=…]`` for a message: with `names`, or one not yet `taken`."""
        free = [name for name in self.model.parameters if name not in taken]
        settings = ";".join(f"{name}=…" for name in names or free[:1] or ["NAME"])
        return f"{measure or self.measures[0]}[{settings}]"

    @cached_property
    def _beginnings(self) -> set[str]:
        keys = (*self._keys, *self._variants)
        return {key[:length] for key in keys for length in range(len(key) + 1)}
