"""The second stage: the pass over all features."""

from contextlib import closing, nullcontext
from dataclasses import dataclass, field
from pathlib import Path

from higai.assessment.coverage import judge_coverage, judge_unusable
from higai.assessment.engine.batch import Job
from higai.assessment.engine.execution import Execution, Mapper, mapper_for
from higai.assessment.engine.feature_columns import added_names
from higai.assessment.engine.spool import Spool
from higai.assessment.engine.stage import Progress, RunNotices
from higai.assessment.engine.totals import AssetTotals
from higai.assessment.prepare import Plan
from higai.inputs.cross_checks import Evidence, cross_check
from higai_layers.errors import Problems
from higai_layers.messages import Message, listing, phrase
from higai_layers.read.layer import Layer


@dataclass(frozen=True)
class Assessed:
    """By asset: its totals and, unless only totals are kept, its features."""

    totals: dict[str, AssetTotals] = field(default_factory=dict)
    spools: dict[str, Spool] = field(default_factory=dict)
    notices: RunNotices = field(default_factory=RunNotices)
    problems: Problems = field(default_factory=Problems)


def assess(plan: Plan, spool_folder: Path | None, execution: Execution, progress: Progress) -> Assessed:
    """Assess every asset, going on past a faulty one. Without a spool folder, only totals are kept."""
    inputs = plan.inputs
    job = Job(
        assets=inputs.assets,
        scenarios=list(inputs.scenarios.values()),
        zones={name: zones.index for name, zones in inputs.zones.items()},
        per_feature=spool_folder is not None,
        gatherers=[each.gatherer for each in plan.consequences.values() if each.gatherer],
    )
    assessed = Assessed()
    with mapper_for(job, execution) as mapper:
        feature_pass = _FeaturePass(job, mapper, execution.batch_size, progress, assessed.notices)
        for number, (name, asset) in enumerate(inputs.assets.items()):
            layer = inputs.layers[name]
            if spool_folder:
                assessed.spools[name] = feature_pass.new_spool(name, layer, spool_folder / f".asset{number}")
            with assessed.problems.collect():
                assessed.totals[name] = feature_pass.add_up(name, layer, assessed.spools.get(name))
            if name not in assessed.totals:
                continue
            with assessed.problems.collect():
                judge_unusable(asset, layer, assessed.totals[name], assessed.notices.common)
            for scenario in job.scenarios:
                with assessed.problems.collect():
                    notices = assessed.notices.by_scenario[scenario.name]
                    judge_coverage(asset, layer, assessed.totals[name], scenario, notices)
    return assessed


@dataclass(frozen=True)
class _FeaturePass:
    job: Job
    mapper: Mapper
    batch_size: int
    progress: Progress
    notices: RunNotices

    def new_spool(self, name: str, layer: Layer, folder: Path) -> Spool:
        spool = Spool(folder, layer.columns, added_names(self.job.assets[name].model))
        renamed = [f"{old} → {new}" for old, new in zip(layer.columns, spool.names, strict=True) if old != new]
        if renamed:
            message = Message("assess.renamed", "Columns were renamed to make room: {names}.", names=listing(renamed))
            self.notices.common.add(name, "renamed", message)
        return spool

    def add_up(self, name: str, layer: Layer, spool: Spool | None) -> AssetTotals:
        totals = AssetTotals(self.job, name)
        evidence = Evidence()
        stage = phrase("Assessing {asset}", asset=name)
        self.progress(stage, 0, layer.count)
        # The spool keeps every column, to write the features as they came.
        columns = None if spool else self.job.assets[name].columns
        with closing(spool) if spool else nullcontext():
            for batch, result in self.mapper(name, layer.read(self.batch_size, columns)):
                totals.add(result)
                evidence.extend(result.evidence)
                self.notices.extend(result.notices)
                if spool:
                    spool.add(batch, result.added_columns)
                self.progress(stage, totals.feature_count, layer.count)
        cross_check(evidence, self.job.assets[name].length_column, name, self.notices.common)
        return totals
