"""The plugin, and the provider that puts its algorithms in the Processing toolbox."""

from __future__ import annotations

from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider

from .program import PROGRAM_SETTING
from .run_assessment import RunAssessment
from .run_model import RunModel
from .settings import MODELS, TEXTS


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "higai"

    def name(self) -> str:
        return "higai"

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        setting = Setting(self.name(), PROGRAM_SETTING, TEXTS["program"], "", valuetype=Setting.FILE)
        ProcessingConfig.addSetting(setting)
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(PROGRAM_SETTING)

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(RunAssessment())
        for model in MODELS:
            self.addAlgorithm(RunModel(model))


class Plugin:
    provider: Provider | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self.provider)


def classFactory(iface: Any) -> Plugin:
    """QGIS calls this to load the plugin."""
    return Plugin()
