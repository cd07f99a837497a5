"""The alert rules and the dashboard may use only metrics and labels that a real server has."""

import json
import re
from collections import defaultdict
from pathlib import Path

import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

CONFIG = Path(__file__).parents[2] / "config"
RULES = yaml.safe_load((CONFIG / "prometheus-alerts.yml").read_text())["groups"][0]["rules"]
PANELS = json.loads((CONFIG / "grafana-dashboard.json").read_text())["panels"]
EXPRESSIONS = {rule["alert"]: rule["expr"] for rule in RULES} | {
    f"{panel['title']} {target['refId']}": target["expr"] for panel in PANELS for target in panel["targets"]
}


@pytest.fixture(scope="module")
def labels_of(server):
    server.shopper.get("/indexes/none/search")
    found = defaultdict(set, up={"job", "instance"})
    for family in text_string_to_metric_families(server.shopper.get("/metrics").text):
        for sample in family.samples:
            found[sample.name] |= {"job", "instance", *sample.labels}
    return dict(found)


@pytest.mark.parametrize("expression", EXPRESSIONS.values(), ids=EXPRESSIONS)
def test_an_expression_uses_real_metrics_and_labels(labels_of, expression):
    names = set(re.findall(r"\b(?:gramcart_\w+|up\b)", expression))
    assert names
    assert names <= labels_of.keys()
    grouped = re.findall(r"\w+", " ".join(re.findall(r"\b(?:by|on) \((.*?)\)", expression)))
    matched = re.findall(r'(\w+)[=!]~?"', expression)
    assert {*grouped, *matched} <= set().union(*(labels_of[name] for name in names))
