"""Runs in QGIS's own Python: performs one action and prints what QGIS saw, as JSON."""

import configparser
import importlib
import json
import os
import sys
import zipfile
from pathlib import Path

from qgis import core
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtXml import QDomDocument

application = core.QgsApplication([], True)
application.initQgis()


def render(layers, crs, extent, png=None):
    """The distinct colours in a drawing of the layers."""
    settings = core.QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(crs)
    settings.setOutputSize(QSize(1100, 800) if png else QSize(300, 240))
    settings.setExtent(extent)
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    if png:
        image.save(png)
    colours = set()
    for column in range(0, image.width(), 2):
        for row in range(0, image.height(), 2):
            colours.add(image.pixelColor(column, row).name())
    return sorted(colours)


def describe(layer):
    renderer = layer.renderer()
    found = {
        "name": layer.name(),
        "valid": layer.isValid(),
        "renderer": renderer and renderer.type(),
        "aliases": {field.name(): field.alias() for field in layer.fields()},
    }
    if found["renderer"] == "RuleRenderer":
        found["rules"] = [describe_rule(rule, layer) for rule in renderer.rootRule().children()]
        found["count"] = sum(1 for _ in layer.getFeatures())
    return found


def describe_rule(rule, layer):
    return {
        "label": rule.label(),
        "filter": rule.filterExpression(),
        "colour": rule.symbol().color().name(),
        "fits": int(rule.symbol().type()) == int(layer.geometryType()),
        "count": sum(1 for _ in layer.getFeatures(rule.filterExpression())),
    }


def styles(path, *names):
    found = {}
    for name in names:
        layer = core.QgsVectorLayer(f"{path}|layername={name}", name, "ogr")
        found[name] = describe(layer)
        found[name]["drawn"] = render([layer], layer.crs(), layer.extent())
        found[name]["others"] = load_each_style(layer)
    return found


def load_each_style(layer):
    # The layer's own styles are listed first.
    own_count, identifiers, *_ = layer.listStylesInDatabase()
    found = []
    for identifier in identifiers[:own_count]:
        xml, _ = layer.getStyleFromDatabase(identifier)
        document = QDomDocument()
        document.setContent(xml)
        loaded, _ = layer.importNamedStyle(document)
        found.append({"loaded": loaded, **describe(layer)})
    return found


def project(path, png=None):
    opened = core.QgsProject.instance()
    read = opened.read(f"geopackage:{path}?projectName=map")
    root = opened.layerTreeRoot()
    shown = [layer for layer in root.checkedLayers() if layer.isSpatial()]
    groups = {}
    for group in root.children():
        groups[group.name()] = [describe(node.layer()) for node in group.children()]
    return {
        "read": read,
        "title": opened.title(),
        "crs": opened.crs().authid(),
        "groups": groups,
        "shown": [layer.name() for layer in shown],
        "drawn": render(shown, opened.crs(), opened.viewSettings().defaultViewExtent(), png),
    }


class Feedback(core.QgsProcessingFeedback):
    def __init__(self, *, cancels):
        super().__init__()
        self.stages = []
        self.warnings = []
        self.cancels = cancels

    def setProgressText(self, text):
        self.stages.append(text)
        if self.cancels:
            self.cancel()

    def pushWarning(self, text):
        self.warnings.append(text)


def plugin(archive, calls, translation="", variables="{}"):
    core.QgsApplication.setTranslation(translation)
    os.environ.update(json.loads(variables))
    folder = Path(archive).parent
    loaded = install_plugin(archive, folder)
    metadata = configparser.ConfigParser()
    metadata.read(folder / "higai_qgis" / "metadata.txt", encoding="utf-8")
    algorithms = application.processingRegistry().providerById("higai").algorithms()
    found = {
        "provider": metadata["general"]["hasProcessingProvider"],
        "labels": {algorithm.id(): parameter_labels(algorithm) for algorithm in algorithms},
        "names": {algorithm.id(): algorithm.displayName() for algorithm in algorithms},
        "runs": [run_algorithm(name, parameters) for name, parameters in json.loads(calls)],
    }
    loaded.unload()
    return found


def install_plugin(archive, folder):
    own_plugins = Path(core.QgsApplication.pkgDataPath()) / "python" / "plugins"
    sys.path += [str(own_plugins), str(folder)]
    from processing.core.Processing import Processing

    Processing.initialize()
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(folder)
    loaded = importlib.import_module("higai_qgis").classFactory(None)
    loaded.initProcessing()
    return loaded


def parameter_labels(algorithm):
    return {parameter.name(): parameter.description() for parameter in algorithm.parameterDefinitions()}


def run_algorithm(name, parameters):
    import processing
    from processing.core.ProcessingConfig import ProcessingConfig

    feedback = Feedback(cancels=parameters.pop("cancel", False))
    ProcessingConfig.settings["HIGAI_PROGRAM"].value = parameters.pop("program", "")
    opened = core.QgsProject.instance()
    context = core.QgsProcessingContext()
    context.setProject(opened)
    opened.clear()
    error = None
    try:
        processing.runAndLoadResults(name, parameters, feedback=feedback, context=context)
    except core.QgsProcessingException as failure:
        error = f"{failure} {feedback.textLog()}"
    layers = [describe(layer) for layer in opened.mapLayers().values()]
    return {"error": error, "stages": feedback.stages, "warnings": feedback.warnings, "layers": layers}


ACTIONS = {"styles": styles, "project": project, "plugin": plugin}

if __name__ == "__main__":
    action, *arguments = sys.argv[1:]
    result = ACTIONS[action](*arguments)
    print("RESULT", json.dumps(result), flush=True)
    # QGIS can crash while Python tears it down.
    os._exit(0)
