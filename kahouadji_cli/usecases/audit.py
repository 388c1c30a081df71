"""Does any model see the future?"""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from kahouadji_cli.backtesting.audit import LEAKS, Finding, audit_series, with_trials
from kahouadji_cli.backtesting.machines.executors import run_each
from kahouadji_cli.backtesting.regressors import regressor_labels
from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.reading.selection import fingerprint
from kahouadji_cli.usecases.prepare import prepare, provenance
from kahouadji_cli.usecases.requests import Machines, Request


@dataclass(frozen=True)
class Audit:
    findings: Sequence[Finding]
    provenance: Mapping[str, Any]
    regressors: Sequence[str]

    @property
    def leaks(self) -> bool:
        return any(finding.result == LEAKS for finding in self.findings)


def audit(request: Request, run_options: RunOptions, machines: Machines) -> Audit:
    plan = prepare(request, run_options)
    findings: list[Finding] = []
    with (
        request.progress(len(plan.subjects)) as advance,
        closing(
            run_each(audit_series, plan.job, with_trials(plan), machines.jobs, machines.scheduler)
        ) as run,
    ):
        for found in run:
            findings += found
            advance()
    return Audit(
        findings,
        provenance(request, fingerprint(plan.dataset)),
        regressor_labels(plan.dataset),
    )
