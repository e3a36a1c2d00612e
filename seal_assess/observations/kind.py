"""What a kind of observation defines. docs/developers/development.md walks through an example."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar, Literal, NamedTuple, Protocol, Self

import numpy as np

from seal_assess.arrays import Flags, Floats, Integers
from seal_assess.distributions import Distribution
from seal_assess.family import Family
from seal_assess.notes import Note
from seal_assess.observations.plans import Plan, RandomStream, SurveyPlan
from seal_assess.observations.population import Population
from seal_assess.observations.residuals import Composition, Residuals
from seal_assess.prose import in_years, some
from seal_assess.reading.columns import USUAL_AGES, Rows
from seal_assess.reading.formats.yaml_file import KeyPath
from seal_assess.reading.header import Form
from seal_assess.reading.sheet import Sheet
from seal_assess.reading.table import Table


class Options(NamedTuple):
    """What a config says that bears on one kind."""

    block: Any = None  # The kind's own settings, if the config has them.
    scale_se: str | None = None
    fixed: Mapping[str, float] = {}  # The parameters that are held constant.
    priors: Mapping[str, Distribution | None] = {}  # Those that the config gives.
    fecundity: Literal["estimated", "from_table", "unused"] = "unused"
    ages: int = USUAL_AGES


class Selection(Protocol):
    """A stock's tables while they are cut to a config's years, from `first` to `last`."""

    first: int
    last: int
    notes: list[str]
    tables: dict[str, Table | None]
    swapped: Mapping[str, Table]

    def fault(self, path: KeyPath, message: str) -> None: ...

    def required(self, name: str, key: str = "stock") -> Table: ...

    def within(self, table: Table) -> Flags: ...

    def name_cut(self, table: Table, what: str) -> None: ...

    def observed(self, table: Table, what: str) -> Table: ...


class Kind(ABC):
    """The class defines a kind, and an instance holds one config's observations of it."""

    name: ClassVar[str]  # Of its table, its block in a config, and its part of the objective.
    key: ClassVar[str]  # Of its check, `<key>_fit`, and its table of residuals.
    label: ClassVar[str]  # One observation, in words.
    title: ClassVar[str]  # Of its panel of residuals.
    figure: ClassVar[str] = ""  # The title of its own figure, unless the stock's figures show it.
    suggestion: ClassVar[str] = ""  # What to try when the model misses it. Without one it has no check.

    form: ClassVar[Form]
    columns: ClassVar[tuple[str, ...]]
    block: ClassVar[Any]  # The type of its settings. With None, every config uses the table.
    block_hint: ClassVar[str] = "{}"  # The shortest block that uses the table.
    plan: ClassVar[type[Plan]]
    plan_hint: ClassVar[str] = ""  # What a plan must state where there are too few real observations to follow.
    planned_block: ClassVar[Mapping[str, Any] | None] = {}  # With which a plan turns it on. None if there is no such.
    families: ClassVar[Mapping[str, Family]] = {}

    is_survey: ClassVar[bool] = False  # It measures abundance. A fit needs one, and the diagnostics predict each.
    is_reproductive: ClassVar[bool] = False  # The control rule counts it as an estimate of fecundity.
    is_by_age: ClassVar[bool] = False  # It depends on the numbers at age, and so has its own part of the kernel.

    def __init__(self, table: Table, options: Options) -> None:
        self.table = table
        self.options = options

    def __len__(self) -> int:
        return len(self.table)

    def where(self, keep: Flags) -> Self:
        return type(self)(self.table.where(keep), self.options)

    @classmethod
    def plan_key(cls) -> str:
        """Under `mse`."""
        return cls.name if cls.block else cls.key

    @classmethod
    @abstractmethod
    def read(cls, sheet: Sheet) -> tuple[list[str], Rows]: ...

    @classmethod
    def warnings(cls, table: Table, catches: Table | None, unit_given: bool) -> Iterator[Note]:
        """Values that are probably not what was meant. Raises InputError for those that cannot be right."""
        return iter(())

    @classmethod
    def own_parameters(cls, block: Any) -> list[str]:
        """Those whose names a config chooses. Their families end in `_<name>`."""
        return []

    @classmethod
    def implied_settings(cls, table: Table) -> dict[str, Any]:
        """The defaults of its block that depend on what the table holds."""
        return {}

    @classmethod
    def default_plan(cls, survey: SurveyPlan) -> Plan:
        """For a config that fits this kind and gives no plan for it."""
        return cls.plan()

    @classmethod
    def is_wanted(cls, options: Options) -> bool:
        return cls.block is None or options.block is not None

    @classmethod
    def settled(cls, table: Table, options: Options) -> Table:
        """A table as it was read, made safe to cut or add to: its old seals are pooled, and its series is named.

        A second call changes nothing.
        """
        return table

    @classmethod
    def fitted_years(cls, table: Table, options: Options) -> Integers:
        """Of a table as it was read, for a config that wants this kind."""
        return table["year"]

    @classmethod
    def select(cls, selection: Selection, options: Options) -> Table:
        """The rows in use, for a config that wants this kind."""
        table = selection.observed(cls.settled(selection.required(cls.name, cls.name), options), cls.label)
        if not len(table):
            selection.notes.append(f"There is no {cls.label} from {selection.first} to {selection.last}.")
        return table

    @property
    def is_fitted(self) -> bool:
        return len(self.table) > 0

    def parameters(self) -> list[str]:
        return []

    def description(self) -> str:
        """For the report, of a kind that has a block."""
        return f"The {self.label}s are fitted."

    def absolute_cvs(self, values: Mapping[str, float]) -> Floats:
        """For each row of a survey: its CV as an estimate of abundance, by which the control rule judges it."""
        return np.full(len(self), np.inf)

    @property
    def is_absolute(self) -> bool:
        """Whether it says how many seals there are, and not only how their number changes."""
        return False

    def rough_totals(self) -> Floats:
        """For each row of a survey: the stock's order of magnitude, or NaN."""
        return np.full(len(self), np.nan)

    def check_possible(self, known: Population) -> None:
        """Raises InputError where the known rates alone make an observation by age impossible."""
        return

    @abstractmethod
    def expected(self, population: Population) -> Floats: ...

    def residuals(self, expected: Floats, values: Mapping[str, float]) -> Residuals | None:
        return None

    def composition(self, population: Population) -> Composition | None:
        return None

    @abstractmethod
    def simulate(self, population: Population, generator: np.random.Generator) -> Table:
        """The same observations, drawn anew."""

    def future_surveys(
        self, plan: Any, population: Population, stream: RandomStream, years: Sequence[int]
    ) -> dict[str, Floats]:
        """For each series of a survey: what it would find in each replicate, in each of these years."""
        return {}

    def planned_cvs(self, plan: Any) -> dict[str, float]:
        """For each series of a survey that the plan repeats: its stated CV, or NaN if it states none."""
        return {}

    def can_be_sampled(self, plan: Any) -> bool:
        return True

    def check_plan(self, plan: Any) -> None:
        """Raises InputError if the plan and the config's block do not agree."""
        return

    def plan_warnings(self) -> Iterator[str]:
        """For a config that fits this kind because a plan collects it."""
        return iter(())

    def plan_in_words(self, plan: Any, years: Sequence[int]) -> str:
        return f"{some(self.label, len(years))} {in_years(years)}"

    def awaited_parameters(self) -> list[str]:
        """Those that it gains when it gets its first observations."""
        return []

    def lacking_in(self, operating: Self) -> list[str]:
        """The parameters of its new observations that the operating model has no values for."""
        return []

    @abstractmethod
    def sample(self, plan: Any, year: int, population: Population, operating: Self, stream: RandomStream) -> Rows:
        """One year's simulated rows. `operating` is this kind as the operating model has it."""
