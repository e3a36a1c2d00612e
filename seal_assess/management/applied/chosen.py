"""The procedure that is to be applied: as the config has it, or as it was tested."""

from pathlib import Path

from seal_assess.advice.estimation import with_method
from seal_assess.errors import InputError, suggest
from seal_assess.inputs.config import Config
from seal_assess.inputs.differences import differences
from seal_assess.inputs.settings.mse import ProcedureSettings
from seal_assess.management.closed_loop.tested import Tested
from seal_assess.notes import Note
from seal_assess.procedures.procedure import OwnProcedure, Procedure, mse_settings, procedure_of
from seal_assess.prose import joined
from seal_assess.reading.formats.yaml_file import Origins
from seal_assess.reading.validation import validate


def from_config(config: Config, name: str, function: OwnProcedure | None = None) -> Procedure:
    if function:
        return procedure_of(config, name, function)
    listed = {"zero": ProcedureSettings(rule="zero")}
    listed |= {key: each for key, each in mse_settings(config).procedures.items() if each}
    if name not in listed:
        raise InputError(config.origins.fault(("mse", "procedures"), f"has no '{name}'. {suggest(name, listed)}"))
    return procedure_of(config, name, listed[name])


def from_test(
    config: Config, name: str, function: OwnProcedure | None, tested: Tested, path: Path
) -> tuple[Procedure, list[Note]]:
    if name not in tested.procedures:
        raise InputError(f"{path}: '{name}' was not tested there. {suggest(name, tested.procedures)}")
    stored = tested.procedures[name]
    if stored.settings is None and function is None:
        raise InputError(f"{path}: '{name}' is a Python function. Apply it with `seal_assess.apply_procedure`.")
    if stored.settings is not None and function:
        raise InputError(f"{path}: '{name}' was tested as a rule of the config, and not as a function.")
    changes = {key: value for key, value in stored.config.items() if key != "advice"}
    changes |= {f"advice.{key}": value for key, value in stored.config.get("advice", {}).items()}
    if stored.settings is None:
        assert function
        return procedure_of(config.with_changes(changes), name, function), []
    settings = validate(ProcedureSettings, stored.settings, Origins(str(path)))
    if settings.rule == "assessed":
        # The stored config has the procedure's changes in it already, but for those that the day decides.
        kept = {key: value for key, value in settings.changes.items() if not stored.config or key == "stock"}
        procedure = procedure_of(config, name, settings.model_copy(update={"changes": kept | changes}))
        procedure = procedure._replace(config=with_method(procedure.config, False), settings=settings)
    else:
        procedure = procedure_of(config.with_changes(changes), name, settings)
    listed = [
        f"{key} {value:g}" if isinstance(value, float) else f"{key} {value}"
        for key, value in stored.settings.items()
        if key not in ("changes", "replicates")
    ]
    method = " Its quota comes from the model that was tested, by the method `fit`." if procedure.refits else ""
    notes = [Note(f"The procedure has the settings that were tested in {path}: {joined(listed)}.{method}")]
    if mse_settings(config).procedures.get(name):
        own = from_config(config, name)
        changed = differences(
            own.settings.model_dump(exclude={"replicates", "changes"}),
            settings.model_dump(exclude={"replicates", "changes"}),
        )
        changed |= differences(own.config.resolved(), procedure.config.resolved())
        if replaced := [key for key, (old, _) in changed.items() if old is not None and key != "advice.method"]:
            notes.append(
                Note(
                    f"The config's {joined(replaced)} differ from what was tested, and are not used for the quota.",
                    "warning",
                )
            )
    return procedure, notes
