"""Uses every public name, argument and attribute that the third release added, and prints what it finds."""

import json
from pathlib import Path

import seal_assess


def of_advice(advice):
    wider = advice.wider_prior
    return {
        "method": advice.method,
        "advised": [advice.advised.rule, advice.advised.option, advice.advised.total],
        "errors": {name: each and each.monte_carlo_se for name, each in advice.options.items()},
        "assumptions": [[each.name, each.source, each.total_without] for each in advice.assumptions],
        "wider_prior": wider and [wider.stock.estimate, wider.reference_points.n_max, wider.advised.total],
        "status": {check.name: check.status for check in advice.checks},
        "frames": {name: dict.fromkeys(frame.columns, True) for name, frame in advice.to_frames().items()},
    }


def main():
    here = Path(__file__).parent
    found = {}
    for name in ("indexed", "configs/westice_harp"):
        fit = seal_assess.fit(seal_assess.load_config(here / f"{name}.yaml"))
        found[name] = of_advice(seal_assess.advise(fit))

    config = seal_assess.load_config(here / "small.yaml", {"advice.method": "fit"})
    ensemble = seal_assess.ensemble(config, posterior=None)
    found["ensemble"] = {key: ensemble.figures[key] for key in ("method", "advised", "status", "options")}
    page = seal_assess.report(
        seal_assess.fit(config.with_changes({"ensemble": None})),
        "report",
        jitter_count=1,
        posterior=None,
        formats=("html", "docx"),
        previous=here / "outputs/advice/advice.json",
    )
    found["report"] = {"page": page.name, "files": {path.name: True for path in page.parent.glob("[a-z]*")}}

    advice = seal_assess.advise(seal_assess.sample(config, jobs=1))
    found["posterior"] = [advice.method, advice.advised.rule, advice.options["n70"].monte_carlo_se > 0]
    print(json.dumps(found))


if __name__ == "__main__":
    main()
