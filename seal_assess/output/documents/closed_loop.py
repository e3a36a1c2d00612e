"""The page of a closed loop."""

from collections.abc import Iterable, Iterator, Sequence

import yaml

from seal_assess.advice.futures import scenario_of
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.mse import ProcedureSettings
from seal_assess.management.closed_loop import findings
from seal_assess.management.closed_loop.evaluation import Evaluation
from seal_assess.management.closed_loop.meaning import meaning_of_safe, scope_in_words
from seal_assess.notes import warnings_among
from seal_assess.output.documents.elements import Code, Document, Paragraph
from seal_assess.output.documents.phrases import made_with, subtitle
from seal_assess.output.files.json_parts import provenance
from seal_assess.output.listings import Listing
from seal_assess.procedures.description import procedure_in_words
from seal_assess.prose import as_argument, joined, years_text

_SCORES = {
    "Nlim": "The limit below which the stock should not fall. It is 30% of Nmax, the reference size of the stock.",
    "Added risk": "The share of the replicates in which the hunted stock is below Nlim while its unhunted twin is "
    "not, in the worst year. This is the risk that the hunt itself adds.",
    "Risk of halving (prob halved)": "The share of the replicates in which the hunted stock is ever both below Nlim "
    "and less than half of its twin. It shows harm to a stock that would have been below Nlim in any case.",
    "Prob1, prob2 and prob3": "The probability of being below Nlim, whatever the cause: averaged over the years, in "
    "at least one year, and in the worst year.",
    "Hunted below limit": "The share of the years below Nlim in which seals were still caught.",
    "Above N70": "The share of all years in which the stock is above 70% of Nmax, the control rule's goal.",
    "Final median and final 5th": "The stock in the last year as a share of Nmax: the middle value, and the value "
    "that 5% of the replicates fall below.",
    "First quota and mean catch": "The quota that the procedure sets from the real data, and the mean yearly catch.",
    "Closed years": "The share of the years with no catch.",
    "Quota change": "The mean change in the quota from one year to the next, as a share of the mean quota.",
    "Failed fits": "The share of the assessments that failed or gave no quota. The last quota then holds once more, "
    "and after that the hunt is closed.",
    "Estimate bias and error": "How far the procedure's estimate of the stock typically is from the simulated stock, "
    "with and without its sign.",
}


def _verdict(study: Evaluation, name: str) -> Paragraph:
    found = study.performances[name]
    verdict, beside = findings.verdict_in_words(name, found, study.tested)
    sentences = [beside, f"Its mean catch is {findings.mean_catch_in_words(found, study.reference)} seals a year."]
    shares = [share for model in study.reference if (share := found[model].scores.hunted_below_limit) is not None]
    if shares:
        sentences.append(f"It allows a catch in up to {max(shares):.0%} of the years that the stock spends below Nlim.")
    return Paragraph(" ".join(sentences), verdict)


def _description(study: Evaluation, name: str) -> Paragraph:
    stored = study.tested.procedures[name]
    settings = None if stored.settings is None else ProcedureSettings.model_validate(stored.settings)
    timing = f"It decides when a survey's result is known, and at least every {years_text(stored.review or 1)}."
    if settings and settings.rule == "constant":
        timing = ""
    return Paragraph(f"{procedure_in_words(settings, stored.config.get('model', ''))} {timing}".strip(), f"{name}.")


def _method(study: Evaluation) -> Iterator[str]:
    settings = study.settings
    yield (
        "A procedure is a rule for setting the quota. An operating model is one possible description of the real "
        f"stock. Each procedure was applied for {years_text(settings.years)} to many simulated stocks, which are "
        "called replicates, in each operating model. The procedure sees only simulated surveys and samples, and never "
        "the stock itself. Each replicate has a twin, which has the same good and bad years but is not hunted."
    )
    yield (
        f"A procedure is safe if both its added risk and its risk of halving are at most {100 * settings.risk:g}% in "
        f"every reference operating model ({joined(study.reference)}). The whole 90% interval of each risk must be "
        "within that limit. If an interval lies wholly above the limit, the procedure is unsafe, and otherwise the "
        "result is undecided. Any other operating models are robustness trials, which are reported but decide nothing."
    )


def _rerun(page: Document, study: Evaluation, config: Config) -> None:
    origin = provenance(config, study.changed)
    tuning = f" --tune {as_argument(f'{study.tuned.procedure}.{study.tuned.key}')}" if study.tuned else ""
    page.add(
        f"Save these settings as repeat.yaml, in the folder of the original config. From any other folder they "
        f"may read a different stock. They must read {joined(origin['stock_folders'])}, with the checksums below.",
        Code(written_settings(config)),
        Code(f"seal-assess mse repeat.yaml --starts {study.starts} --seed {study.seed}{tuning}"),
        made_with(),
    )
    rows = [[name, digest] for name, digest in origin["inputs"].items()]
    page.table(Listing("The files that were read, and their checksums", ["file", "SHA-256"], rows, (0, 1)))


def closed_loop_page(study: Evaluation, listings: Sequence[Listing], figures: Iterable[str]) -> Document:
    config = study.config
    assert config
    page = Document(f"Tests of harvest procedures: {config.stock.name}", subtitle(config), figures, long=False)
    verdicts = findings.verdicts(study.performances, study.reference)
    del verdicts["zero"]
    safe = [name for name, safety in verdicts.items() if safety == "safe"]
    page.heading("Verdicts")
    opening = "No hunt is shown to be safe."
    if safe:
        verb = "are" if safe[1:] else "is"
        opening = f"Of the procedures tested, {joined(safe)} {verb} safe {scope_in_words(study.tested)}."
    page.add(Paragraph("", opening, "box"), f"{meaning_of_safe(study.tested)} {findings.ices_finding(study.tested)}")
    if scenario := scenario_of(config):
        page.add(Paragraph(scenario, "These results are for a scenario.", "box"))
    page.bullets(_verdict(study, name) for name in verdicts)
    if study.tuned and study.tuned.value is not None:
        page.add(findings.tuning_finding(study.tuned))
    page.add(*(Paragraph(each, "Warning:", "warning") for each in warnings_among((*study.findings, *study.notes))))
    page.heading("The procedures")
    page.bullets(_description(study, name) for name in verdicts)
    page.heading("How the procedures were tested")
    page.add(*_method(study))
    page.heading("What the scores mean")
    page.bullets(Paragraph(text, f"{name}.") for name, text in _SCORES.items())
    page.heading("Results")
    page.figure("mse_risk", "The risk and the verdict of every procedure in every operating model.")
    page.figure("mse_trade_off", "Mean catch against risk as the tuned setting varies, for each reference model.")
    page.figure("mse_stock", "The stock under each procedure (rows) in each reference operating model (columns).")
    page.figure("mse_catch", "The catch under each procedure in each reference operating model.")
    for listing in listings:
        page.table(listing._replace(footnote=""))
    if notes := [each.plain or each for each in study.notes if each.level != "warning"]:
        page.heading("Notes")
        page.bullets(notes)
    page.heading("How to repeat these tests")
    _rerun(page, study, config)
    return page


def written_settings(config: Config) -> str:
    """As YAML, without the defaults."""
    settings = config.settings.model_dump(mode="json", exclude_defaults=True, exclude={"sweep"})
    return yaml.safe_dump(settings, sort_keys=False, allow_unicode=True, default_flow_style=None)
