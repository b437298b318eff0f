"""Runs in QGIS's own Python: performs one action and prints what QGIS saw, as JSON."""

import configparser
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
    return sorted(
        {image.pixelColor(x, y).name() for x in range(0, image.width(), 2) for y in range(0, image.height(), 2)}
    )


def describe(layer):
    found = {"name": layer.name(), "valid": layer.isValid(), "renderer": layer.renderer() and layer.renderer().type()}
    found["aliases"] = {field.name(): field.alias() for field in layer.fields()}
    if found["renderer"] == "RuleRenderer":
        found["rules"] = [
            {
                "label": rule.label(),
                "filter": rule.filterExpression(),
                "colour": rule.symbol().color().name(),
                "fits": int(rule.symbol().type()) == int(layer.geometryType()),
                "count": sum(1 for _ in layer.getFeatures(rule.filterExpression())),
            }
            for rule in layer.renderer().rootRule().children()
        ]
        found["count"] = sum(1 for _ in layer.getFeatures())
    return found


def styles(path, *names):
    found = {}
    for name in names:
        layer = core.QgsVectorLayer(f"{path}|layername={name}", name, "ogr")
        found[name] = {**describe(layer), "drawn": render([layer], layer.crs(), layer.extent()), "others": []}
        related, identifiers, *_ = layer.listStylesInDatabase()
        for identifier in identifiers[:related]:
            document = QDomDocument()
            document.setContent(layer.getStyleFromDatabase(identifier)[0])
            found[name]["others"].append({"loaded": layer.importNamedStyle(document)[0], **describe(layer)})
    return found


def project(path, png=None):
    opened = core.QgsProject.instance()
    read = opened.read(f"geopackage:{path}?projectName=map")
    root = opened.layerTreeRoot()
    shown = [layer for layer in root.checkedLayers() if layer.isSpatial()]
    return {
        "read": read,
        "title": opened.title(),
        "crs": opened.crs().authid(),
        "groups": {group.name(): [describe(node.layer()) for node in group.children()] for group in root.children()},
        "shown": [layer.name() for layer in shown],
        "drawn": render(shown, opened.crs(), opened.viewSettings().defaultViewExtent(), png),
    }


class Feedback(core.QgsProcessingFeedback):
    def __init__(self, cancel):
        super().__init__()
        self.stages, self.cancel_it = [], cancel

    def setProgressText(self, text):
        self.stages.append(text)
        if self.cancel_it:
            self.cancel()


def plugin(archive, calls):

    sys.path += [str(Path(core.QgsApplication.pkgDataPath()) / "python" / "plugins"), str(Path(archive).parent)]
    import processing
    from processing.core.Processing import Processing

    Processing.initialize()
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(Path(archive).parent)
    metadata = configparser.ConfigParser()
    metadata.read(Path(archive).parent / "higai_qgis" / "metadata.txt")
    loaded = __import__("higai_qgis").classFactory(None)
    loaded.initProcessing()
    found = {"provider": metadata["general"]["hasProcessingProvider"], "runs": []}
    for name, parameters in json.loads(calls):
        feedback, context = Feedback(parameters.pop("cancel", False)), core.QgsProcessingContext()
        context.setProject(core.QgsProject.instance())
        core.QgsProject.instance().clear()
        try:
            processing.runAndLoadResults(name, parameters, feedback=feedback, context=context)
            error = None
        except core.QgsProcessingException as failure:
            error = f"{failure} {feedback.textLog()}"
        layers = [describe(layer) for layer in core.QgsProject.instance().mapLayers().values()]
        found["runs"].append({"error": error, "stages": feedback.stages, "layers": layers})
    loaded.unload()
    return found


if __name__ == "__main__":
    print("RESULT", json.dumps(globals()[sys.argv[1]](*sys.argv[2:])), flush=True)
    # QGIS can crash while Python tears it down.
    os._exit(0)
