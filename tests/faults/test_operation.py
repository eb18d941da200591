"""/metrics and /v1/openapi.json, judged by their own projects' tools."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import jsonschema
import pytest
from prometheus_client.parser import text_string_to_metric_families

from support.osc import Sender
from support.schema import as_json_schema

pytestmark = pytest.mark.sanitize

OPENAPI_SCHEMA = Path("/usr/share/openapi-specification/schemas/v3.0/schema.json")
FULL_SCENE = Path(__file__).with_name("version-1") / "full.json"


def test_prometheus_reads_the_metrics(daemon):
    daemon.put("sources/a", {})
    with Sender(daemon) as sender:
        sender.send("/pinna/sources/a/gain_db", -1)
    answer = daemon.request("GET", "/metrics")
    assert answer.headers["Content-Type"].startswith("text/plain; version=0.0.4")
    families = list(text_string_to_metric_families(answer.body.decode()))
    assert all(family.documentation and family.type != "unknown" for family in families)
    samples = [sample for family in families for sample in family.samples]
    values = {(sample.name, *sample.labels.values()): sample.value for sample in samples}
    assert len(values) == len(samples)
    assert values["pinna_sources",] == values["pinna_packets_total", "received"] == 1
    assert values["pinna_pipewire_connected",] == 0
    assert values["pinna_latency_seconds",] == pytest.approx(daemon.status()["latency_ms"] / 1000)


@pytest.mark.skipif(not shutil.which("promtool"), reason="promtool is not installed")
def test_promtool_finds_no_fault(daemon):
    subprocess.run(["promtool", "check", "metrics"], input=daemon.get("/metrics"), check=True)


@pytest.mark.skipif(not OPENAPI_SCHEMA.exists(), reason="only Debian packages OpenAPI's schema")
def test_the_description_is_valid_openapi(daemon):
    document = daemon.get("openapi.json")
    jsonschema.Draft4Validator(json.loads(OPENAPI_SCHEMA.read_text())).validate(document)

    # What that schema cannot express.
    resolver = jsonschema.RefResolver.from_schema(document)
    for reference in re.findall(r'"\$ref": "(.*?)"', json.dumps(document)):
        resolver.resolve(reference)
    for path, operations in document["paths"].items():
        for operation in operations.values():
            names = [p["name"] for p in operation["parameters"] if p.get("in") == "path"]
            assert names == re.findall("{(.*?)}", path)
    for name, schema in as_json_schema(document)["components"]["schemas"].items():
        assert re.fullmatch(r"[\w.-]+", name)
        if "default" in schema:
            jsonschema.Draft4Validator(schema).validate(schema["default"])


def test_each_part_of_the_scene_is_as_described(make_daemon):
    daemon = make_daemon(json.loads(FULL_SCENE.read_text())).start()
    daemon.put("output/device_kind/earbuds", "headphones")
    document = as_json_schema(daemon.get("openapi.json"))
    resolver = jsonschema.RefResolver.from_schema(document)
    checked = 0
    for path, operations in document["paths"].items():
        if "patch" in operations and "get" in operations:
            content = operations["get"]["responses"]["200"]["content"]["application/json"]
            value = daemon.get(path.format(id="alice", name="glove", device="earbuds"))
            jsonschema.Draft4Validator(content["schema"], resolver).validate(value)
            checked += 1
    assert checked > 80
