"""Uses every public name, argument and attribute that the fourth release added, and prints what it finds."""

import json
from pathlib import Path

import seal_assess


def share_of_the_last_survey(seen):
    return 0.005 * seen.pup_surveys["estimate"][-1]


def of_advised(advised):
    return advised and [advised.rule, advised.option, advised.total]


def of_advice(advice):
    fields = ("name", "decides", "total", "relative", "rule", "quota", "above_n_lim")
    return {
        "advised": of_advised(advice.advised),
        "by_rule": of_advised(advice.by_rule),
        "supported": advice.supported,
        "alternatives": [[getattr(each, name) for name in fields] for each in advice.alternatives],
        "solutions": [[each.total, each.relative, each.share] for each in advice.solutions],
        "status": {check.name: check.status for check in advice.checks},
        "frames": {name: dict.fromkeys(frame.columns, True) for name, frame in advice.to_frames().items()},
    }


def main():
    here = Path(__file__).parent
    found = {}
    config = seal_assess.load_config(here / "small.yaml", {"advice.method": "fit"})
    fit = seal_assess.fit(config)
    found["alternatives"] = of_advice(seal_assess.advise(fit, alternatives=True, jobs=1))
    adopted = seal_assess.fit(seal_assess.load_config(here / "life_span.yaml"))
    found["adopted"] = of_advice(seal_assess.advise(adopted))

    study = seal_assess.residuals(fit)
    found["residuals"] = {"name": study.name, "check_status": study.check_status, "rows": study.rows}

    tested = here / "outputs/mse"
    found["procedure"] = of_advice(
        seal_assess.apply_procedure(config, "index", tested=tested, last_quota=1000, starts=3, seed=2, jobs=1)
    )
    found["remembered"] = of_advice(
        seal_assess.apply_procedure(config, "index", tested=tested, previous=here / "outputs/procedure", jobs=1)
    )
    found["function"] = of_advice(
        seal_assess.apply_procedure(config, "own", procedures={"own": share_of_the_last_survey}, jobs=1)
    )

    alone = seal_assess.fit(config.with_changes({"ensemble": None, "advice.alternatives": {}}))
    for name, model, arguments in (
        ("procedure", alone, {"procedure": "index", "tested": tested, "last_quota": 1000}),
        ("ensemble", fit, {"ensemble": True}),
    ):
        page = seal_assess.report(model, name, jitter_count=1, **arguments)
        advised = json.loads(page.with_name("report_advice.json").read_text(encoding="utf-8"))["advised"]
        files = {path.name: True for path in page.parent.glob("[a-z]*")}
        found[f"report_{name}"] = {"page": page.name, "files": files, "total": advised["total"]}

    found["posterior"] = list(seal_assess.sample(config, jobs=1).solutions)
    print(json.dumps(found))


if __name__ == "__main__":
    main()
