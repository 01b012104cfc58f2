"""The sections of lpdc.toml."""

from pydantic import Field

from lpdc.schemas.settings.costs import CostSettings
from lpdc.schemas.settings.horizon import HorizonSettings
from lpdc.schemas.settings.learning import LearningSettings
from lpdc.schemas.settings.reading import ImportSettings, ReadingSettings
from lpdc.schemas.settings.replan import ReplanSettings
from lpdc.schemas.settings.report import ReportSettings
from lpdc.schemas.settings.risk import RiskSettings
from lpdc.schemas.settings.scenarios import Scenario
from lpdc.schemas.settings.section import Section
from lpdc.schemas.settings.solving import SolvingSettings
from lpdc.schemas.settings.storage import StorageSettings
from lpdc.schemas.settings.warehouse import Warehouse


class Settings(Section):
    """All of lpdc.toml. Every section may be left out."""

    horizon: HorizonSettings = Field(default_factory=HorizonSettings)
    reading: ReadingSettings = Field(default_factory=ReadingSettings)
    imports: tuple[ImportSettings, ...] = ()
    solving: SolvingSettings = Field(default_factory=SolvingSettings)
    costs: CostSettings = Field(default_factory=CostSettings)
    scenarios: dict[str, Scenario] = Field(default_factory=dict)
    warehouse: Warehouse = Field(default_factory=Warehouse)
    replan: ReplanSettings = Field(default_factory=ReplanSettings)
    learning: LearningSettings = Field(default_factory=LearningSettings)
    risk: RiskSettings = Field(default_factory=RiskSettings)
    report: ReportSettings = Field(default_factory=ReportSettings)
    storage: StorageSettings = Field(default_factory=StorageSettings)
