"""The sections of lpdc.toml."""

from pydantic import Field

from lpdc.schemas.settings.horizon import HorizonSettings
from lpdc.schemas.settings.reading import ImportSettings, ReadingSettings
from lpdc.schemas.settings.section import Section


class Settings(Section):
    """All of lpdc.toml. Every section may be left out."""

    horizon: HorizonSettings = Field(default_factory=HorizonSettings)
    reading: ReadingSettings = Field(default_factory=ReadingSettings)
    imports: tuple[ImportSettings, ...] = ()
