"""The quota that the procedure of an earlier advice sets at each step, with the memory that it then had."""

from seal_assess.advice.estimation import Estimations, with_method
from seal_assess.advice.timing import advice_settings
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.mse import ProcedureSettings
from seal_assess.management.applied.apply import Request, chosen_candidate, review_of
from seal_assess.management.applied.quota import Quota, quota_of
from seal_assess.management.applied.remembered import read_remembered, settings_cells
from seal_assess.management.changes.previous import Previous
from seal_assess.management.closed_loop.design import candidate_of
from seal_assess.management.closed_loop.tested import read_tested
from seal_assess.reading.formats.yaml_file import Origins
from seal_assess.reading.validation import validate


class EarlierProcedure:
    def __init__(self, previous: Previous, unchanged: Request | None) -> None:
        """`unchanged` is the present request, if it is for the same procedure with the same settings."""
        self._previous = previous
        self._request = unchanged
        self._tested = read_tested(unchanged.tested) if unchanged and unchanged.tested else None

    def quota(self, config: Config, grace: int, estimations: Estimations) -> Quota:
        """`config` has had its `grace`, which the settings of a test would undo."""
        stored = self._previous.advice.procedure or {}
        name = stored["name"]
        if self._request and self._tested:
            candidate, _ = chosen_candidate(config, self._request, self._tested)
        else:
            settings = validate(ProcedureSettings, settings_cells(stored), Origins(str(self._previous.path)))
            candidate = candidate_of(config, name, settings)
            if stored.get("tested") and candidate.refits:
                candidate = candidate._replace(config=with_method(candidate.config, False))
        recent = advice_settings(candidate.config).recent_years
        if grace and recent != advice_settings(config).recent_years:
            candidate = candidate._replace(
                config=candidate.config.with_changes({"advice.recent_years": recent + grace})
            )
        remembered, _, _ = read_remembered(self._previous.path, candidate.config, name)
        return quota_of(candidate, remembered, None, review_of(config, candidate, name, self._tested), estimations)
